// Samples a charger that overheats, and dumps the monitor's recorder for `mtl run`.

#include "board.h"
#include "charger.h"
#include "uart.h"

static void print_dump(const charger_monitor *monitor)
{
    static uint8_t bytes[512];
    const size_t size = charger_dump(monitor, bytes, sizeof bytes);
    print("mtl-dump:");
    for (size_t at = 0; size <= sizeof bytes && at < size; at++) {
        const char *hex = "0123456789abcdef";
        const char digits[] = {hex[bytes[at] / 16], hex[bytes[at] % 16], '\0'};
        print(digits);
    }
    print("\n");
}

// Two libraries can be linked together, and each refuses what it cannot take.
static bool refuses_bad_arguments()
{
    charger_event stray = {};
    stray.state = CHARGER_STATE_FAULT + 1;
    return charger_step(charger_instance(0), 0, &stray) == MTL_BAD_ARGUMENT
        && charger_calibrate(charger_instance(0), CHARGER_CALIBRATION_CUT_OFF, 5) == MTL_BAD_ARGUMENT
        && uart_step(uart_instance(0), 0, nullptr) == MTL_BAD_ARGUMENT
        && uart_advance(uart_instance(UART_INSTANCES), 0) == MTL_BAD_ARGUMENT
        && uart_status(uart_instance(0), UART_PROPERTIES) == MTL_BAD_ARGUMENT;
}

int run()
{
    charger_monitor *monitor = charger_instance(0);
    if (charger_calibrate(monitor, CHARGER_CALIBRATION_CUT_OFF, 50) < 0) {
        return 1;
    }
    for (uint32_t now = 0; now < 1000; now += 10) {
        charger_event sample = {};
        sample.plug = now == 100;
        sample.state = now < 150 ? CHARGER_STATE_IDLE : CHARGER_STATE_CHARGING;
        sample.temp = static_cast<int16_t>(20 + now / 10);
        sample.cell[0] = 3900;
        sample.cell[1] = 3920;
        if (charger_step(monitor, now, &sample) < 0) {
            return 1;
        }

        charger_property failed;
        while (charger_take_failed(monitor, &failed)) {
            print(failed == CHARGER_PROPERTY_CUTS_OFF ? "relay opened at " : "warning at ");
            print_number(now);
            print(" ms\n");
        }
    }
    print_dump(monitor);
    return refuses_bad_arguments() ? 0 : 1;
}
