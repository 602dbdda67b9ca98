// Variables, pixels, and what the sketch hands to inert parts. The bench hears only what it reads.
namespace hil {
namespace {

constexpr int SCROLLED_LINES = 16;
constexpr Ns LONGEST_START = 3 * SECOND;
constexpr size_t MOST_PLACES = 256, LONGEST_TEXT = 2000;

struct Variable { const char *name; Arg (*read)(); std::string shown; bool is_known; };
struct Screen { std::map<std::string, std::string> places, shown; std::string cursor = "0,0"; int line = 0; bool is_new = true, has_changed = false; };
using Screens = std::map<std::string, Screen>;
using Streams = std::map<std::string, std::string>;

const char *last_inert = "";
Ns last_inert_at;

void show(const char *source, const std::string &key, const std::string &value) {
    request("show", source + (" " + hex(key)) + " " + value), stale();
}

std::string as_text(const std::string &text) { return "text " + hex(text.substr(0, LONGEST_TEXT)); }
std::string as_value(const Arg &value) {
    return value.kind == Arg::TEXT ? as_text(value.text) : value.kind < Arg::WHOLE ? "none -" : (value.is_bool ? "bool " : "number ") + value.str();
}

// Quick to compare, since variables are looked at in every pass.
std::string exactly(const Arg &value) { return value.kind == Arg::TEXT ? value.text : std::string((const char *)&value.real, sizeof value.real); }

bool has(std::string name, std::initializer_list<const char *> parts) {
    for (char &letter : name) letter = (char)tolower(letter);
    return std::any_of(parts.begin(), parts.end(), [&](const char *part) { return name.find(part) != name.npos; });
}

bool is_screen(const char *part) {
    return has(part, {"disp", "lcd", "tft", "oled", "ssd1", "sh110", "u8g", "u8x8", "epd", "paper", "ili9", "st77",
                      "gfx", "sprite", "canvas", "screen", "liquidcrystal", "pcd8544", "inkplate"});
}

std::string joined(Args arguments, const char *between, bool texts) {
    std::string all;
    for (const Arg &each : arguments)
        if (each.kind >= Arg::WHOLE && (texts || each.kind != Arg::TEXT)) all += (all.empty() ? "" : between) + each.str();
    return all;
}

void write_on(Screen &screen, const std::string &text) {
    for (char letter : text) {
        if (letter == '\n') screen.line = (screen.line + 1) % SCROLLED_LINES, screen.is_new = true;
        if (letter == '\n' || letter == '\r') continue;
        if (screen.places.size() > MOST_PLACES) screen.places.clear();
        std::string &place = screen.places[screen.cursor + (screen.line ? "+" + digits(screen.line, 10, false) : "")];
        if (std::exchange(screen.is_new, false) || place.size() > LONGEST_TEXT) place.clear();
        place += letter;
    }
}

void move_to(Screen &screen, const std::string &place) { screen.cursor = place, screen.line = 0, screen.is_new = true; }

void draw(Screen &screen, const std::string &method, Args arguments) {
    const Arg *first = arguments.begin();
    screen.has_changed = true;
    if (method == "text") return write_on(screen, first->str());
    if (has(method, {"cursor", "home"})) return move_to(screen, joined(arguments, ",", false));
    if (method.rfind("draw", 0) != 0) return screen.places.clear(), move_to(screen, "0,0");
    if (method == "drawNumber" || method == "drawFloat") {
        bool is_float = method == "drawFloat";
        move_to(screen, joined({first[1 + is_float], first[2 + is_float]}, ",", false));
        return write_on(screen, decimals(first->real, is_float ? (int)first[1].whole : 0));
    }
    move_to(screen, joined(arguments, ",", false));
    for (const Arg &each : arguments)
        if (each.kind == Arg::TEXT) write_on(screen, each.text);
}

void settle(const std::string &name, Screen &screen) {
    if (!std::exchange(screen.has_changed, false)) return;
    for (auto &[place, text] : screen.shown)
        if (!screen.places.count(place)) show("display", name + "@" + place, as_text(""));
    for (auto &[place, text] : screen.places) show("display", name + "@" + place, as_text(text));
    screen.shown = screen.places;
}

bool changes_text(const char *method) {
    return has(method, {"cursor", "home", "clear", "fillscreen", "fillsprite", "firstpage"}) ||
           (has(method, {"draw"}) && has(method, {"str", "utf8", "text", "number", "float"}));
}

void send(const char *part, const char *method, Args arguments) {
    const Arg *only = nullptr;
    int count = 0;
    for (const Arg &each : arguments)
        if (each.kind >= Arg::WHOLE) only = &each, count++;
    std::string key = *method ? std::string(part) + "." + method : part;
    if (count) show("sent", key, count == 1 ? as_value(*only) : as_text(joined(arguments, " ", true)));
}

void send_text(const char *part, const std::string &text) {
    std::string &stream = the<Streams>()[part] += text;
    if (stream.size() > LONGEST_TEXT || (!stream.empty() && stream.back() == '\n')) settle_shown();
}

}  // namespace

const char *lasting(const std::string &text) { return the<std::set<std::string>>().insert(text).first->c_str(); }
const char *recent_inert(Ns within) { return now() < last_inert_at + within ? last_inert : ""; }
void answer_inert(const char *part) { last_inert = part, last_inert_at = now(); }

void note_inert(const char *name) {
    if (the<std::set<const char *>>().insert(name).second) request("inert", hex(name));
}

// `method` is "text" for printed text.
void call_inert(const char *part, const char *method, Args arguments) {
    refuse_if_vital(part, method);
    note_inert(part), touch();
    if (!(start().wanted & (DISPLAY | SENT))) return;
    bool is_text = !strcmp(method, "text");
    if (is_screen(part)) {
        if (start().wanted & DISPLAY && (is_text || changes_text(method))) draw(the<Screens>()[part], method, arguments);
    } else if (start().wanted & SENT) {
        is_text ? send_text(part, arguments.begin()->str()) : send(part, method, arguments);
    }
}

Colour from_hue(double turns, int saturation, int value) {
    auto part = [&](int sixths) {
        double place = fmod(sixths + turns * 6, 6);
        return (uint8_t)lround(value * (1 - saturation / 255.0 * std::clamp(std::min(place, 4 - place), 0.0, 1.0)));
    };
    return {part(5), part(3), part(1)};
}

void show_pixels(int pin, const Colour *pixels, int count, int brightness) {
    spend(count * 30 * US + 50 * US);
    if (!(start().wanted & PIXEL)) return;
    std::string bytes;
    for (int i = 0; i < std::min(count, 1024); i++)
        for (int part : {pixels[i].red, pixels[i].green, pixels[i].blue}) bytes += char(part * (brightness + 1) >> 8);
    if (std::exchange(the<std::map<int, std::string>>()[pin], bytes) != bytes)
        request("pixels", digits(pin & 255, 10, false) + " " + hex(bytes)), stale();
}

bool watch(const char *name, Arg (*read)()) { return the<std::vector<Variable>>().push_back({name, read, exactly(read()), false}), true; }

// A variable's first value is no belief until the sketch has had its chance to set it: a pass of loop(), or a sleep.
void settle_shown(bool is_at_rest) {
    static bool is_settling;
    if (std::exchange(is_settling, true)) return;
    for (Variable &each : the<std::vector<Variable>>()) {
        Arg value = each.read();
        std::string exact = exactly(value);
        if (exact == each.shown && (each.is_known || !(is_at_rest || now() > LONGEST_START))) continue;
        each.shown = exact, each.is_known = true;
        show("variable", each.name, as_value(value));
    }
    for (auto &[name, screen] : the<Screens>()) settle(name, screen);
    for (auto &[name, text] : the<Streams>())
        if (!text.empty()) show("sent", name + ".print", as_text(std::exchange(text, "")));
    is_settling = false;
}

}  // namespace hil
