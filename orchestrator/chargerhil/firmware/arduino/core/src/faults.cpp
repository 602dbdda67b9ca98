// Crashes. The compiler's checks for undefined behaviour call the handlers here, so no sanitizer library is needed.
namespace hil {

void crash(const char *cause, const char *file, unsigned line) {
    static bool has_crashed;
    if (std::exchange(has_crashed, true)) _Exit(4);
    last_request("crash", hex(cause) + " " + hex(file ? file : "") + " " + digits(line, 10, false) + " " +
                              hex(recent_inert(MS)) + call_stack());
    _Exit(4);
}

void lacks(const std::string &what) { last_request("lacks", hex(what) + call_stack()), _Exit(4); }

struct Place { const char *file; uint32_t line, column; };

}  // namespace hil

#define HIL_CHECK(name, is_fatal, cause) \
    extern "C" void hil_##name(hil::Place *place) __asm__(HIL_SYMBOL(__USER_LABEL_PREFIX__) "__ubsan_handle_" #name); \
    void hil_##name(hil::Place *place) { if (is_fatal) hil::crash(cause, place->file, place->line); }
#define HIL_SYMBOL(prefix) HIL_QUOTED(prefix)
#define HIL_QUOTED(prefix) #prefix

HIL_CHECK(divrem_overflow, true, "division by zero")
HIL_CHECK(type_mismatch_v1, true, "use of a null pointer")
HIL_CHECK(out_of_bounds, hil::board.is_strict, "an index outside its array")
HIL_CHECK(add_overflow, hil::board.is_strict, "signed overflow in an addition")
HIL_CHECK(sub_overflow, hil::board.is_strict, "signed overflow in a subtraction")
HIL_CHECK(mul_overflow, hil::board.is_strict, "signed overflow in a multiplication")
HIL_CHECK(negate_overflow, hil::board.is_strict, "signed overflow in a negation")
HIL_CHECK(shift_out_of_bounds, hil::board.is_strict, "a shift by more bits than the value has")
HIL_CHECK(missing_return, true, "a function ended without returning its value")
