// The ESP32's ADC. Raw counts follow the chip's typical line, and the calibrated calls undo that line.
#pragma once

typedef int adc_attenuation_t, adc_atten_t, adc_bits_width_t, adc_bitwidth_t, adc_unit_t, adc_channel_t, adc1_channel_t,
    adc2_channel_t, esp_adc_cal_value_t;
enum { ADC_0db, ADC_2_5db, ADC_6db, ADC_11db };
enum { ADC_ATTEN_DB_0, ADC_ATTEN_DB_2_5, ADC_ATTEN_DB_6, ADC_ATTEN_DB_11, ADC_ATTEN_DB_12 = 3 };
enum { ADC_ATTEN_0db, ADC_ATTEN_2_5db, ADC_ATTEN_6db, ADC_ATTEN_11db };
enum { ADC_WIDTH_BIT_9, ADC_WIDTH_BIT_10, ADC_WIDTH_BIT_11, ADC_WIDTH_BIT_12, ADC_WIDTH_BIT_13, ADC_WIDTH_BIT_DEFAULT = HIL_ADC_BITS - 9 };
enum { ADC_WIDTH_9Bit, ADC_WIDTH_10Bit, ADC_WIDTH_11Bit, ADC_WIDTH_12Bit };
enum { ADC_BITWIDTH_DEFAULT, ADC_BITWIDTH_9 = 9, ADC_BITWIDTH_10, ADC_BITWIDTH_11, ADC_BITWIDTH_12, ADC_BITWIDTH_13 };
enum { ADC_UNIT_1, ADC_UNIT_2 };
enum { ESP_ADC_CAL_VAL_EFUSE_VREF, ESP_ADC_CAL_VAL_EFUSE_TP, ESP_ADC_CAL_VAL_DEFAULT_VREF, ESP_ADC_CAL_VAL_EFUSE_TP_FIT };
#define HIL_TEN(prefix) prefix##0, prefix##1, prefix##2, prefix##3, prefix##4, prefix##5, prefix##6, prefix##7, prefix##8, prefix##9
enum { HIL_TEN(ADC_CHANNEL_) };
enum { HIL_TEN(ADC1_CHANNEL_) };
enum { HIL_TEN(ADC2_CHANNEL_) };
#ifdef CONFIG_IDF_TARGET_ESP32
enum { ADC1_GPIO36_CHANNEL, ADC1_GPIO37_CHANNEL, ADC1_GPIO38_CHANNEL, ADC1_GPIO39_CHANNEL, ADC1_GPIO32_CHANNEL,
       ADC1_GPIO33_CHANNEL, ADC1_GPIO34_CHANNEL, ADC1_GPIO35_CHANNEL };
#endif

namespace hil {
constexpr double ADC_ZERO_V[] = HIL_ADC_ZERO_V, ADC_SPAN_V[] = HIL_ADC_SPAN_V;  // by attenuation
constexpr int ADC_PINS[2][10] = {HIL_ADC1_PINS, HIL_ADC2_PINS};
inline int attenuation = ADC_11db, adc1_bits = HIL_ADC_BITS;
inline int8_t pin_attenuation[PIN_COUNT];  // one more than its own setting, or 0

inline int attenuation_of(int pin) { return pin_attenuation[pin & 255] ? pin_attenuation[pin & 255] - 1 : attenuation; }
inline int channel_pin(int unit, int channel) { return ADC_PINS[unit & 1][(unsigned)channel % 10]; }

inline int raw_counts(int pin, int bits) {
    int range = attenuation_of(pin), native = counts(read_volts(pin) - ADC_ZERO_V[range], ADC_SPAN_V[range], HIL_ADC_BITS);
    return bits > HIL_ADC_BITS ? native << (bits - HIL_ADC_BITS) : native >> (HIL_ADC_BITS - bits);
}
inline uint32_t millivolts(double raw, int range, int bits) {
    return (uint32_t)lround(1000 * (ADC_ZERO_V[range & 3] + ADC_SPAN_V[range & 3] * raw / (1 << bits)));
}
inline int read_analog(int pin) { return raw_counts(pin, adc_bits); }
}  // namespace hil

inline void analogSetWidth(int bits) { analogReadResolution(bits); }
inline void analogSetPinAttenuation(int pin, int range) { hil::pin_attenuation[pin & 255] = int8_t((range & 3) + 1); }
inline void analogSetAttenuation(int range) { hil::attenuation = range & 3, memset(hil::pin_attenuation, 0, hil::PIN_COUNT); }
inline uint32_t analogReadMilliVolts(int pin) {
    return hil::millivolts(hil::raw_counts(pin, HIL_ADC_BITS), hil::attenuation_of(pin), HIL_ADC_BITS);
}
inline bool adcAttachPin(int) { return true; }
inline int digitalPinToAnalogChannel(int pin) {
    for (int i = 0; i < 20; i++)
        if (hil::channel_pin(i / 10, i) == pin) return i;
    return -1;
}

inline esp_err_t adc1_config_width(int width) { return hil::adc1_bits = 9 + width, ESP_OK; }
inline esp_err_t adc1_config_channel_atten(int channel, int range) { return analogSetPinAttenuation(hil::channel_pin(0, channel), range), ESP_OK; }
inline esp_err_t adc2_config_channel_atten(int channel, int range) { return analogSetPinAttenuation(hil::channel_pin(1, channel), range), ESP_OK; }
inline int adc1_get_raw(int channel) { return hil::raw_counts(hil::channel_pin(0, channel), hil::adc1_bits); }
#define adc1_get_voltage adc1_get_raw
inline esp_err_t adc2_get_raw(int channel, int width, int *to) { return *to = hil::raw_counts(hil::channel_pin(1, channel), 9 + width), ESP_OK; }

struct esp_adc_cal_characteristics_t { int adc_num, atten, bit_width; uint32_t coeff_a, coeff_b, vref; };
inline esp_err_t esp_adc_cal_check_efuse(int) { return ESP_OK; }
inline int esp_adc_cal_characterize(int unit, int range, int width, uint32_t, esp_adc_cal_characteristics_t *to) {
    uint32_t slope = uint32_t(hil::ADC_SPAN_V[range & 3] * 1000 * 65536 / (1 << (9 + width)));
    return *to = {unit, range, width, slope, hil::millivolts(0, range, 12), 1100}, ESP_ADC_CAL_VAL_EFUSE_VREF;
}
inline uint32_t esp_adc_cal_raw_to_voltage(uint32_t raw, const esp_adc_cal_characteristics_t *line) {
    return hil::millivolts(raw, line->atten, 9 + line->bit_width);
}
inline esp_err_t esp_adc_cal_get_voltage(int channel, const esp_adc_cal_characteristics_t *line, uint32_t *to) {
    return *to = esp_adc_cal_raw_to_voltage(hil::raw_counts(hil::channel_pin(line->adc_num, channel), 9 + line->bit_width), line), ESP_OK;
}

struct adc_oneshot_unit_init_cfg_t { int unit_id, clk_src, ulp_mode; };
struct adc_oneshot_chan_cfg_t { int atten, bitwidth; };
struct adc_cali_line_fitting_config_t { int unit_id, atten, bitwidth; uint32_t default_vref; };
struct adc_cali_curve_fitting_config_t { int unit_id, chan, atten, bitwidth; };
typedef struct hil_adc_unit { int unit, bits; } *adc_oneshot_unit_handle_t;
typedef adc_oneshot_chan_cfg_t *adc_cali_handle_t;
inline esp_err_t adc_oneshot_new_unit(const adc_oneshot_unit_init_cfg_t *config, adc_oneshot_unit_handle_t *to) {
    return *to = new hil_adc_unit{config->unit_id, HIL_ADC_BITS}, ESP_OK;
}
inline esp_err_t adc_oneshot_config_channel(hil_adc_unit *adc, int channel, const adc_oneshot_chan_cfg_t *config) {
    adc->bits = config->bitwidth ? config->bitwidth : HIL_ADC_BITS;
    return analogSetPinAttenuation(hil::channel_pin(adc->unit, channel), config->atten), ESP_OK;
}
inline esp_err_t adc_oneshot_read(hil_adc_unit *adc, int channel, int *to) {
    return *to = hil::raw_counts(hil::channel_pin(adc->unit, channel), adc->bits), ESP_OK;
}
template <class Config> esp_err_t adc_cali_create_scheme_line_fitting(const Config *config, adc_cali_handle_t *to) {
    return *to = new adc_oneshot_chan_cfg_t{config->atten, config->bitwidth ? config->bitwidth : HIL_ADC_BITS}, ESP_OK;
}
#define adc_cali_create_scheme_curve_fitting adc_cali_create_scheme_line_fitting
inline esp_err_t adc_cali_raw_to_voltage(adc_cali_handle_t line, int raw, int *to) {
    return *to = hil::millivolts(raw, line->atten, line->bitwidth), ESP_OK;
}
