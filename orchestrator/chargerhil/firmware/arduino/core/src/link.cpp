// The process protocol. The sketch keeps its own time and runs ahead of the bench. Each answer says how
// long the levels in it hold, so most reads cost no round trip.
namespace hil {
namespace {

constexpr Ns LONGEST_LEAD = 2 * SECOND;

struct Link {
    std::string unsent;
    Ns stamped = 0, holds_until = 0, answered = 0;
    std::vector<Sense> known, used;
    std::map<int, std::vector<Sense>> used_after;  // by first read: what else was read before levels went stale
    int first_read = -1;
    long long rail_uv = 0, reference_uv = 0;
    bool has_vin = false;
};

char *read_reply() {
    static std::string &line = the<std::string, 1>();
    char part[4096];
    line.clear();
    while (line.empty() || line.back() != '\n') {
        if (!fgets(part, sizeof part, stdin)) _Exit(3);
        line += part;
    }
    return &line[0];
}

std::string next_word(char *&at) {
    while (*at == ' ') at++;
    char *first = at;
    while (*at > ' ') at++;
    return std::string(first, at);
}

std::string from_hex(const std::string &text) {
    std::string bytes;
    auto value = [](char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; };
    for (size_t i = 0; i + 1 < text.size(); i += 2) bytes += char(value(text[i]) << 4 | value(text[i + 1]));
    return bytes;
}

Ns look(Ns until, const std::vector<Sense> &senses) {
    Link &link = the<Link>();
    std::string words = digits(until, 10, false);
    for (const Sense &each : senses) {
        words += ' ', words += each.kind, words += digits(each.pin, 10, false);
        if (each.level != ANY_LEVEL) words += each.level ? "=1" : "=0";
    }
    request("look", words);
    flush_requests();
    char *at = read_reply();
    link.stamped = link.answered = strtoull(at, &at, 10);
    link.holds_until = strtoull(at, &at, 10);
    link.rail_uv = strtoll(at, &at, 10), link.reference_uv = strtoll(at, &at, 10);
    link.has_vin = strtol(at, &at, 10);
    link.known = senses;
    for (Sense &each : link.known) each.level = (int)strtol(at, &at, 10);
    the<std::string, 2>() += from_hex(next_word(at));
    return link.answered;
}

const Sense *find(const std::vector<Sense> &senses, char kind, int pin) {
    for (const Sense &each : senses)
        if (each.kind == kind && each.pin == pin) return &each;
    return nullptr;
}

}  // namespace

const Start &start() {
    static Start start;
    static bool has_begun;
    if (has_begun) return start;
    has_begun = true;
    prepare_host();
    the<Link>().unsent = "chargerhil 1\nbegin\n";
    flush_requests();
    read_reply();
    char *at = read_reply();
    start.uptime = strtoull(at, &at, 10), start.rtc = strtoull(at, &at, 10);
    start.wanted = (int)strtol(at, &at, 10), start.seed = (uint32_t)strtoull(at, &at, 10);
    for (unsigned char pin : from_hex(next_word(at))) start.is_wired[pin] = true;
    for (std::string key; !(key = next_word(at)).empty();)
        the<std::map<std::string, std::string>>()[from_hex(key)] = from_hex(next_word(at));
    restore_memory(), restore_holds();
    return start;
}

// "-" stands for no bytes, so that it is still a word.
std::string hex(const std::string &bytes) {
    std::string text;
    for (unsigned char byte : bytes) text += "0123456789abcdef"[byte >> 4], text += "0123456789abcdef"[byte & 15];
    return text.empty() ? "-" : text;
}

void request_at(Ns time, const char *verb, const std::string &words) {
    Link &link = the<Link>();
    if (time > link.stamped) link.unsent += "at " + digits(link.stamped = time, 10, false) + "\n";
    link.unsent += verb, link.unsent += ' ', link.unsent += words, link.unsent += '\n';
}

void request(const char *verb, const std::string &words) {
    start();
    flush_console();
    request_at(now(), verb, words);
}

void flush_requests() {
    std::string &unsent = the<Link>().unsent;
    if (!send_to_bench(unsent)) _Exit(3);
    unsent.clear();
}

void last_request(const char *verb, const std::string &words) {
    request(verb, words);
    flush_requests();
}

void stale() { the<Link>().holds_until = 0; }
bool is_fresh(Ns until) { return until < the<Link>().holds_until; }

void refresh() {
    if (!is_fresh(now())) look(now(), {});
}

void keep_in_step() {
    if (now() > the<Link>().answered + LONGEST_LEAD && !is_fresh(now())) look(now(), {});
    else if (now() > the<Link>().stamped + 30 * LONGEST_LEAD) look(now(), {});  // or a long span would look like a hang
}

int sense(char kind, int pin) {
    Link &link = the<Link>();
    if (!is_fresh(now())) {
        link.used_after[link.first_read].swap(link.used);
        link.used.clear();
        link.first_read = pin * 256 + kind;
        link.known.clear();
    }
    if (!find(link.used, kind, pin)) link.used.push_back({kind, pin, ANY_LEVEL});
    if (!find(link.known, kind, pin)) {
        std::vector<Sense> wanted = link.used;
        for (const Sense &each : link.used_after[link.first_read])
            if (!find(wanted, each.kind, each.pin) && (each.kind == 'a' || level_of(each.pin).kind == each.kind))
                wanted.push_back(each);
        look(now(), wanted);
    }
    return find(link.known, kind, pin)->level;
}

Ns await_change(Ns until, const std::vector<Sense> &levels) {
    if (until < NEVER && (levels.empty() || is_fresh(until))) return until;
    return look(until, levels);
}

double rail_volts() { return refresh(), the<Link>().rail_uv / 1e6; }
double reference_volts() { return refresh(), the<Link>().reference_uv / 1e6; }
bool has_vin() { return refresh(), the<Link>().has_vin; }
std::string &console_input() { return touch(), refresh(), the<std::string, 2>(); }

}  // namespace hil
