#include "../board.h"

int run(void)
{
    print("");
    return 0;
}
