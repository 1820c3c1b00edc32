/* The little that the examples need of the machine that they run on. */

#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void print(const char *text);

/* The program. The board calls it, and exits with what it gives. */
int run(void);

#ifdef __cplusplus
}
#endif

static inline void print_number(uint32_t number)
{
    char digits[11];
    char *first = &digits[10];
    *first = '\0';
    do {
        *--first = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    print(first);
}

#endif
