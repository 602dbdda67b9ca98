// What must not be inert, and what must not reach the host.
namespace hil {
namespace {

bool is_the_mcu(const std::string &part) {
    for (const char *name : {"ESP", "rp2040", "LowPower", "M5", "Power", "Axp", "PMU", "Mcu", "Heltec", "System", "mbed"})
        if (part == name || part.rfind(name + std::string("."), 0) == 0) return true;
    for (const char *start : {"esp_", "system_", "sd_", "nrf", "rtc_", "ets_", "NVIC", "sleep_", "xosc_", "rosc_", "reset_", "AXP", "XPowers"})
        if (part.rfind(start, 0) == 0) return true;
    return false;
}

// Judged by its name alone: whether a call would reset or stop the chip, or start a watchdog.
bool is_vital(const std::string &part, const std::string &method) {
    std::string name = part + "." + method;
    if (part == "AIRCR" || part == "SCR" || has(name, {"dormant"})) return true;
    if (has(name, {"disable", "get", "reason", "cause", "status"})) return false;
    if (has(name, {"wdt", "watchdog"}))
        return !has(name, {"feed", "reset", "clear", "update", "refresh", "reload", "kick", "stop", "protect", "deinit", "delete"});
    if (is_screen(name.c_str()) || has(name, {"wifi", "ble", "_bt", "config", "_set_", ".set", "wakeup", "gpio", "pin", "is_", "i2c", "uart"})) return false;
    bool is_function = method.empty() && part.find('.') == part.npos;
    if (has(name, {"abort", "panic", "reboot", "deepsleep", "deep_sleep", "lightsleep", "light_sleep", "systemreset", "system_reset"}) && is_function) return true;
    return is_the_mcu(part) && has(name, {"reset", "restart", "reboot", "abort", "panic", "sleep", "standby", "hibernate",
                                          "shutdown", "poweroff", "power_off", "powerdown", "system_off"});
}

}  // namespace

// A run that went on past such a call could pass, where the board would have stopped.
void refuse_if_vital(const char *part, const char *method) {
    if (!the<std::set<std::pair<const char *, const char *>>>().insert({part, method}).second || !is_vital(part, method)) return;
    lacks(std::string(part) + (*method ? "." : "") + method + " would reset, stop or guard the chip, and is not modelled; if it does "
          "not matter, give it an answer under `stand_ins`");
}

}  // namespace hil

// Files are inert: none exists, and what is written is lost.
extern "C" {
FILE *hil_fopen(const char *, const char *mode) {
    hil::note_inert("fopen");
#ifdef _WIN32
    return *mode == 'r' ? nullptr : fopen("NUL", mode);
#else
    return *mode == 'r' ? nullptr : fopen("/dev/null", mode);
#endif
}

// These take the place of the host's. Their names are too common to be macros.
int hil_remove(const char *) __asm__(HIL_SYMBOL(__USER_LABEL_PREFIX__) "remove");
int hil_rename(const char *, const char *) __asm__(HIL_SYMBOL(__USER_LABEL_PREFIX__) "rename");
int hil_system(const char *) __asm__(HIL_SYMBOL(__USER_LABEL_PREFIX__) "system");
int hil_remove(const char *) { return -1; }
int hil_rename(const char *, const char *) { return -1; }
int hil_system(const char *) { return -1; }
}
