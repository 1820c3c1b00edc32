/* Starts a program on a Cortex-M3, and talks to QEMU through semihosting. */

#include "../board.h"

enum { OPEN = 0x01, WRITE = 0x05, EXIT = 0x18, FOR_WRITING = 4, SUCCESS = 0x20026, FAILURE = 0x20023 };

extern uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];

static uint32_t semihost(uint32_t call, uintptr_t argument)
{
    register uint32_t r0 __asm__("r0") = call;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

/* The host's standard output. */
static uint32_t console;

void print(const char *text)
{
    uintptr_t length = 0;
    for (const volatile char *next = text; *next != '\0'; next++) {
        length++;
    }
    const uintptr_t arguments[] = {console, (uintptr_t)text, length};
    semihost(WRITE, (uintptr_t)arguments);
}

void reset(void)
{
    const uint32_t *from = data_in_flash;
    for (volatile uint32_t *to = data_start; to != data_end; to++) {
        *to = *from++;
    }
    for (volatile uint32_t *to = bss_start; to != bss_end; to++) {
        *to = 0;
    }
    const uintptr_t name[] = {(uintptr_t)":tt", FOR_WRITING, 3};
    console = semihost(OPEN, (uintptr_t)name);
    semihost(EXIT, run() == 0 ? SUCCESS : FAILURE);
}

__attribute__((section(".reset_vector"))) void (*const reset_vector)(void) = reset;
