//! Damages good models at random. Each result must be refused with a place, or load and run.

use crate::networks::{Features, Pace};
use crate::xml;
use mtl_monitor::check::{Model, ModelError};
use mtl_tests::{Rng, seeded};

const WORDS: &str = "( ) [ ] { } , ; : ? ! = == < <= - + * / % && || . & ++ -- <? << += # @ \n \
    0 1 2 -1 2147483647 -2147483648 4294967296 if then else end while do local nop for return int \
    bool clock chan const urgent broadcast struct typedef void scalar forall exists sum imply not \
    system priority default true x x0 n v a s f g t c é \u{0} /* //";

const DECLARATIONS: &str = "const int N = 3; typedef int[0, N - 1] t; clock x, y[t]; t n;
    typedef struct { t a[2]; bool b; } pair; pair s[2] = {{{0, 1}, true}, {{2, 2}, false}};
    const int v[t] = {1, 2, 3}; broadcast chan c[t]; chan priority c[0] < default;
    pair g(pair p) { p.b = !p.b; return p; }
    int f(t &a, const int k) { int u[N]; for (i : t) { u[i] += v[a] >? k; } do a = (a + 1) % N;
      while (a > 1); if (s[0] == s[1]) return 0; else y[a] = u[0]; return sum (i : t) u[i]; }";

const STATEMENTS: &str = "local i = 0; local t[2]; while i < 2 do t[i] = v; i = i + 1 end; \
    if 0 <= v < 2 && !t[0] then x0 = 1 + x1 else v = (if i then 1 else 2); nop end";

fn pieces(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut pieces, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(length.max(first.len_utf8()));
        pieces.push(piece);
        rest = after;
    }
    pieces
}

fn damaged(text: &str, rng: &mut Rng) -> String {
    let (mut pieces, words) = (pieces(text), Vec::from_iter(WORDS.split(' ')));
    for _ in 0..rng.usize(1..3) {
        if pieces.is_empty() {
            break;
        }
        let (at, other) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        let word = words[rng.usize(..words.len())];
        // Most changes break the syntax. One name or number for another gets past the parser.
        let alike = |it: &&&str| it.chars().all(char::is_alphanumeric) && it.len() < 3;
        match rng.u8(..10) {
            0 => _ = pieces.remove(at),
            1 => pieces.insert(at, word),
            2 => pieces[at] = word,
            3 => pieces.swap(at, other),
            4 => pieces.truncate(at.max(other)),
            _ => {
                let with = pieces[other..].iter().find(alike).copied().unwrap_or(word);
                if let Some(name) = pieces[at..].iter_mut().find(|it| alike(&&**it)) {
                    *name = with;
                }
            }
        }
    }
    pieces.concat()
}

fn walk(model: &Model, rng: &mut Rng) -> Result<(), ModelError> {
    let network = model.network();
    let mut next = network.initial_states()?.pop();
    for _ in 0..8 {
        let Some(state) = next else { break };
        assert_eq!(network.stay(&state)?.bounds.len(), network.clock_count());
        let transition = rng.choice(network.transitions(&state)?);
        transition
            .iter()
            .for_each(|it| assert!(!network.describe(&state, it).moves.is_empty()));
        next = transition.map(|it| it.target).transpose()?;
    }
    Ok(())
}

fn fuzz(read: fn(&str) -> Result<Model, ModelError>, text: impl Fn(&mut Rng) -> String) {
    seeded(1500, |rng| {
        let text = text(rng);
        let outcome = read(&text).and_then(|model| walk(&model, rng));
        if let Err(error) = outcome {
            let lines = text.lines().count() + 1;
            let is_placed = error.line().is_some_and(|line| line <= lines);
            assert!(
                is_placed || error.cause().starts_with("the model"),
                "{error}\n{text}"
            );
        }
    });
}

#[test]
fn tchecker_files() {
    fuzz(Model::from_tck, |rng| {
        let features = Features {
            diagonals: rng.bool(),
            ..Features::default()
        };
        let network = features.sample(rng).text(Pace::default());
        match rng.bool() {
            true => damaged(&network, rng),
            false => format!(
                "{network}edge:P0:a:a:tau{{do: {}}}",
                damaged(STATEMENTS, rng)
            ),
        }
    });
}

#[test]
fn uppaal_code() {
    fuzz(Model::from_uppaal, |rng| {
        let mut texts = [
            DECLARATIONS,
            "const t id, pair &p, clock &z",
            "clock w; t m = id;",
            "forall (i : t) n == i imply y[i] <= v[i] + 9",
            "e : t, d : int[0, 1]",
            "(x > e || z - w < 2) && !(p.b && x == 1)",
            "c[(e + d) % N]!",
            "s[d] = g(p), w = z = 0, p.a[d]++ , p.a[d] = f(m, e) % N",
            "Q(const t i) = P(i, s[i % 2], x); system Q;",
        ]
        .map(String::from);
        let at = rng.usize(..texts.len() + 3) % texts.len();
        texts[at] = damaged(&texts[at], rng);
        let [
            global,
            parameters,
            local,
            invariant,
            select,
            guard,
            channel,
            update,
            system,
        ] = &texts;
        let parts = [
            xml::location("a", invariant, ""),
            xml::edge("a", "a", [select, guard, channel, update]),
        ];
        xml::document(
            global,
            &[xml::template("P", parameters, local, &parts)],
            system,
        )
    });
}

#[test]
fn uppaal_documents() {
    fuzz(Model::from_uppaal, |rng| {
        damaged(include_str!("../../cases/models/workshop.xml"), rng)
    });
}
