//! UPPAAL's declarations, expressions and functions.

use crate::{assert_mentions, xml};
use mtl_monitor::check::{Model, ModelError};

/// The value of `n` after one edge. The declarations start on line 1.
pub fn run(declarations: &str, guard: &str, update: &str) -> Result<Option<i32>, ModelError> {
    let template = xml::one_edge("P", "", ["", guard, "", update]);
    let model = Model::from_uppaal(&xml::document(
        &format!("int n; {declarations}"),
        &[template],
        "system P;",
    ))?;
    let network = model.network();
    let start = &network.initial_states()?[0];
    let Some(transition) = network.transitions(start)?.pop() else {
        return Ok(None);
    };
    transition.target.clone()?;
    Ok(Some(network.describe(start, &transition).variables[0].1))
}

#[test]
fn expressions_have_the_same_value_folded_and_run() {
    for (expression, expected) in [
        ("A + B * 2 - -A", 20),
        ("-A / 2 * 10 + -A % B", -31),
        ("A << B >> 1", 28),
        ("A & B | 8 ^ 1", 11),
        ("(A <? B) * 10 + (A >? B)", 37),
        ("A > B == true", 1),
        ("!A + (not B == 0)", 1),
        ("A && B", 1),
        ("A - 7 || B - 3", 0),
        ("A < B and A / (B - 3) > 0 or B == 3", 1),
        ("A < B imply A / (B - 3)", 1),
        ("A xor B", 0),
        ("2 * A ** 2 + -B ** B + 2 ** 1 ** B + A ** 0", 80),
        ("A < B ? 1 : B < 4 ? 2 : 3", 2),
        ("sum (i : int[1, 4]) i * A", 70),
        (
            "forall (i : int[0, 3]) exists (j : int[0, 3]) i + j == B",
            1,
        ),
        ("forall (i : int[0, 4]) i <= B", 0),
        ("abs(B - A) + INT8_MAX /* no */ // more", 131),
    ] {
        for declarations in ["const int A = 7, B = 3;", "int A = 7, B := 3;"] {
            assert_eq!(
                run(declarations, "", &format!("n = {expression}")),
                Ok(Some(expected)),
                "{expression}"
            );
        }
    }
}

#[test]
fn updates_and_functions() {
    for (declarations, update, expected) in [
        (
            "",
            "n := 5, n += 2, n *= 3, n -= 1, n /= 2, n %= 7, n <<= 2, n |= 1, n ^= 4, n &= 11, n >>= 1",
            4,
        ),
        ("int m;", "n = (m = 4) + m++ + ++m", 14),
        (
            "int a[3], i;",
            "a[i++] = 5, a[i++] += 7, n = a[0] * 100 + a[1] * 10 + i",
            572,
        ),
        ("bool b = 5;", "n = b, b = 2, n += b", 2),
        ("int[2, 5] m;", "n = m", 2),
        ("int sum = 2, xor = 3;", "n = sum * xor", 6),
        (
            "meta int m = 3; typedef scalar[2] s; int a[s] = {4, 5};",
            "n = m + a[1]",
            8,
        ),
        (
            "typedef int[3, 4] t; int a[t][2] = {{1, 2}, {3, 4}}; t i = 4;",
            "n = a[i][0] * 10 + a[3][1]",
            32,
        ),
        (
            "const int BIG = 100000; int32_t m = BIG * 2;",
            "n = m / BIG",
            2,
        ),
        (
            "const int T[2][2] = {{1, 2}, {3, 4}}; int a[T[1][0]]; int i = 1;",
            "a[2] = T[i][i], n = a[2]",
            4,
        ),
        (
            "struct { int a; bool b[2]; } s = {3, {false, true}}, t;",
            "t = s, s.a++, n = t.a + t.b[1] + (s != t)",
            5,
        ),
        ("int a[2] = {1, 2}, b[2];", "b = a, n = a == b", 1),
        (
            "int f(int a) { a++; return a; }",
            "n = 1, n = f(n) + f(n) * 10 + n",
            23,
        ),
        (
            "void swap(int &a, int &b) { int t = a; a = b; b = t; } int m = 4;",
            "swap(n, m)",
            4,
        ),
        (
            "int a[2], i; void f(int &r) { i = 1; r = 9; }",
            "f(a[i]), n = a[0]",
            9,
        ),
        (
            "int a[2] = {1, 2}; int f(int c[2]) { c[0] = 7; return c[0] + c[1]; }",
            "n = f(a) + a[0]",
            10,
        ),
        (
            "int f(const int &a) { return a + 1; }",
            "n = f(2) + f(n)",
            4,
        ),
        (
            "int f() { int s; for (i : int[1, 4]) { int t; t += i; s += t; } return s; }",
            "n = f() + f()",
            20,
        ),
        (
            "int f() { int i, s = 0; for (i = 0, s = 1; i < 3; i++, s *= 2) ; return s; }",
            "n = f()",
            8,
        ),
        (
            "int f() { int i = 9; do i++; while (i < 5); return i; }",
            "n = f()",
            10,
        ),
        (
            "int f(int x) { for (;;) { if (x > 4) return x; else x += 2; } }",
            "n = f(1) + f(n)",
            11,
        ),
        (
            "void g() { if (n > 0) return; n = 5; } void f() { g(); n++; g(); n++; }",
            "f()",
            7,
        ),
        (
            "int m = 1; int f() { return m; } int g() { int m = 2; return f() * 10 + m; }",
            "n = g()",
            12,
        ),
        (
            "int twice(int x) { int y = x; return y + y; } const int K = twice(3); int a[K];",
            "a[5] = K, n = a[5]",
            6,
        ),
        (
            "typedef struct { int x, y; } p; p at(int x) { p it = {x, x + 1}; n++; return it; } p q;",
            "q = at(4), n = at(7).y * 100 + q.y * 10 + n",
            852,
        ),
        (
            "void up() { n++; } void down() { n--; }",
            "n == 0 ? down() : up()",
            -1,
        ),
    ] {
        assert_eq!(
            run(declarations, "", update),
            Ok(Some(expected)),
            "{declarations} {update}"
        );
    }
}

#[test]
fn a_guard_may_call_a_function_that_changes_only_its_locals() {
    let count =
        "bool a[3] = {1, 0, 1}; int count() { int s; for (i : int[0, 2]) s += a[i]; return s; }";
    assert_eq!(run(count, "count() == 2", "n = 1"), Ok(Some(1)));
    assert_eq!(run(count, "count() == 3", "n = 1"), Ok(None));
}

#[test]
fn invalid_evaluations_stop_the_check() {
    for (declarations, update, cause) in [
        (
            "int[0, 3] m = 3;",
            "m++",
            "`m` would be 4, out of its range 0 to 3",
        ),
        ("", "n = 32767, n++, n--", "`n` would be 32768"),
        (
            "int a[2];",
            "a[n - 1] = 0",
            "the index into `a` would be -1",
        ),
        (
            "int a[2][2];",
            "n = a[0][2]",
            "the index into `a` would be 2",
        ),
        ("void f(int[0, 1] x) {}", "f(2)", "`x` would be 2"),
        (
            "int[0, 1] f() { return 2; }",
            "n = f()",
            "the result of `f` would be 2",
        ),
        (
            "int[0, 1] f() { n = 2; return n; }",
            "f()",
            "`f()` would be 2",
        ),
        ("", "n = 1 % n", "division by zero"),
        ("", "n = 1 << n - 1", "a shift count is outside"),
        (
            "",
            "n = INT32_MAX + 1 > 0",
            "a result does not fit in 32 bits",
        ),
        ("clock x;", "x = -1", "the clock `x` would be -1"),
    ] {
        assert_mentions(
            run(declarations, "", update).unwrap_err(),
            &format!("line 5: {cause}"),
        );
    }
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (declarations, guard, update, cause) in [
        ("\n\nint n;", "", "", "3: `n` is declared twice"),
        ("\nint a\n\n", "", "", "2: expected `;`, but the text ends"),
        ("\n/* open", "", "", "2: this comment is never closed"),
        ("const int K;", "", "", "1: the constant `K` needs a value"),
        ("int a[n];", "", "", "1: `n` is no constant"),
        (
            "void f(int k) { int a[k]; }",
            "",
            "f(n)",
            "1: `k` is no constant",
        ),
        ("int a[2] = {1};", "", "", "1: expected 2 value(s), found 1"),
        ("int[0, 1] m = 2;", "", "", "1: `m` would start at 2"),
        (
            "clock x = 1;",
            "",
            "",
            "1: only integers can be given a first value",
        ),
        ("word w;", "", "", "1: `word` is not declared"),
        (
            "\nint f() { if (n) return 1; }",
            "",
            "f()",
            "2: `f` can reach its end without",
        ),
        (
            "\nint f() { return f(); }",
            "",
            "f()",
            "2: `f` is not declared",
        ),
        (
            "void f() { while (1) break; }",
            "",
            "",
            "1: `break` is not part of",
        ),
        (
            "bool f() {\n n++; return 1; }",
            "f()",
            "",
            "2: only an update may assign `n`",
        ),
        (
            "void f(int &r) {}",
            "",
            "f(1)",
            "5: the reference `r` needs a variable",
        ),
        (
            "void f(const int k) { k = 1; }",
            "",
            "f(n)",
            "1: `k` cannot be assigned",
        ),
        (
            "void f() {}",
            "",
            "f(1)",
            "5: `f` takes 0 argument(s), not 1",
        ),
        (
            "void f() {}",
            "",
            "n = f()",
            "5: expected an integer, found something without",
        ),
        ("const int K = 1;", "", "K = 2", "5: `K` is a constant"),
        (
            "int a[2], b[3];",
            "",
            "a = b",
            "5: expected an array of 2 of the same type",
        ),
        (
            "struct { int a; } s;",
            "s.b",
            "",
            "5: this is a struct with no field `b`",
        ),
        (
            "clock x;",
            "",
            "n = x",
            "5: expected an integer, found a clock",
        ),
        (
            "clock x;",
            "",
            "x == 0",
            "5: a clock constraint has no effect",
        ),
        ("clock x;", "2 * x < 1", "", "5: clocks can only be used"),
        ("", "forall (i : int) i", "", "5: expected a bounded type"),
    ] {
        assert_mentions(
            run(declarations, guard, update).unwrap_err(),
            &format!("line {cause}"),
        );
    }
}

#[test]
fn features_outside_timed_automata_are_refused_by_name() {
    for (declarations, guard, cause) in [
        ("clock x;", "x' == 0", "line 5: stopwatches"),
        ("\ndouble d;", "", "line 2: floating-point variables"),
        ("", "n < 1.5", "line 5: floating-point numbers"),
        ("hybrid clock h;", "", "line 1: hybrid clocks"),
        ("dynamic T(int i);", "", "line 1: dynamic templates"),
        (
            "import \"lib.so\" { int f(); };",
            "",
            "line 1: strings and imported functions",
        ),
        (
            "before_update { n = 0 }",
            "",
            "line 1: `before_update` blocks are not supported",
        ),
        (
            "struct { clock x; int i; } s;",
            "",
            "line 1: structs that hold channels, or clocks beside",
        ),
    ] {
        assert_mentions(run(declarations, guard, "").unwrap_err(), cause);
    }
}

#[test]
fn a_failed_assertion_or_a_negative_power_is_an_error() {
    let halve = "int a[2 ** 2]; int half(int m) { assert(m % 2 == 0); return m / 2; }";
    assert_eq!(run(halve, "", "a[3] = 6, n = half(a[3])"), Ok(Some(3)));
    for (update, cause) in [("n = half(7)", "assertion"), ("n = 2 ** -1", "exponent")] {
        assert_mentions(run(halve, "", update).unwrap_err(), cause);
    }
}
