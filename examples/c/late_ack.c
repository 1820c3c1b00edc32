/* Watches a scripted peer, whose second answer comes late. */

#include "board.h"
#include "uart.h"

static const struct {
    uint32_t time;
    uart_event event;
} script[] = {
    {5, {.req = true}},
    {9, {.ack = true}},
    {40, {.req = true}},
    {55, {.ack = true}},
};

int run(void)
{
    uart_monitor *monitor = uart_instance(0);
    size_t next = 0;
    for (uint32_t now = 0; now < 100; now++) {
        uint64_t deadline;
        uart_property failed;
        mtl_result result = MTL_PENDING;
        if (next < sizeof script / sizeof *script && script[next].time == now) {
            result = uart_step(monitor, now, &script[next++].event);
        } else if (uart_next_deadline(monitor, &deadline) && deadline <= now) {
            result = uart_advance(monitor, now);
        }
        if (result < 0) {
            return 1;
        }
        while (uart_take_failed(monitor, &failed)) {
            print(uart_property_name(failed));
            print(" violated at ");
            print_number(now);
            print(" ms\n");
        }
    }
    return 0;
}
