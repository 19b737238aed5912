#include "io/text.h"

#include <stdlib.h>

enum {
    SNIFFED_BYTES = 4096,
    MAX_EXACT_POWER = 22, // the last power of ten that a double holds exactly
    MAX_DIGITS = 780,     // more cannot change how a double rounds
    END_OF_FILE_MARK = 0x1a,
};

bool ds_is_text(struct span bytes) {
    for (size_t i = 0; i < MIN(span_size(bytes), SNIFFED_BYTES); i++) {
        unsigned char c = (unsigned char)bytes.at[i];
        if (c < ' ' && (c < '\t' || c > '\r') && c != END_OF_FILE_MARK)
            return false;
    }
    return true;
}

static uint32_t code_unit(const char *at, size_t width, bool big_endian) {
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | (unsigned char)at[big_endian ? i : width - 1 - i];
    return unit;
}

// Returns 0 for a character to drop, and '?' for one that can only be part of a name or a comment.
static char plain_form(uint32_t code) {
    if (code == 0xfeff || code == 0x200b || code == END_OF_FILE_MARK)
        return 0;
    if (code == 0xa0 || code == 0x202f || (code >= 0x2000 && code <= 0x200a))
        return ' ';
    return (char)(code == 0x2212 ? '-' : code < 0x80 ? code : '?');
}

// By its byte-order mark, or by starting with plain characters.
static bool is_wide(struct span bytes, size_t width, bool big_endian) {
    size_t units = MIN(span_size(bytes) / width, 32), plain = 0;
    for (size_t i = 0; i < units; i++) {
        uint32_t unit = code_unit(bytes.at + i * width, width, big_endian);
        if (i == 0 && unit == 0xfeff)
            return true;
        plain += unit >= '\t' && unit <= 0xff;
    }
    return width == 2 && units >= 5 && plain >= units - units / 8;
}

// Takes one character of UTF-8; a byte that is not part of one is Latin-1.
static uint32_t take_utf8(struct span *text) {
    const unsigned char *b = (const unsigned char *)text->at;
    size_t length = b[0] >> 5 == 6 ? 2 : b[0] >> 4 == 14 ? 3 : 1;
    uint32_t code = length == 1 ? b[0] : b[0] & 0x1fu;
    for (size_t i = 1; i < length; i++) {
        if (i >= span_size(*text) || b[i] >> 6 != 2)
            return (unsigned char)*text->at++;
        code = code << 6 | (b[i] & 0x3fu);
    }
    text->at += length;
    return code;
}

static void recode(struct reader *r, size_t width, bool big_endian) {
    struct span from = r->bytes;
    ds_reserve(r, &r->decoded, span_size(from) / width + 1, 1);
    char *to = r->decoded.items;
    r->bytes.at = to;
    while (span_size(from) >= width) {
        *to = plain_form(width == 1 ? take_utf8(&from) : code_unit(from.at, width, big_endian));
        from.at += width == 1 ? 0 : width;
        to += *to != 0;
    }
    r->bytes.end = to;
    if (span_size(from))
        ds_refuse(r, DSES_ERROR_FORMAT, "the UTF-%zu text ends in the middle of a character",
                  8 * width);
}

static bool needs_recoding(struct span bytes) {
    unsigned char seen = 0;
    for (const char *c = bytes.at; c < bytes.end; c++)
        seen |= (unsigned char)*c;
    return (seen & 0x80 || span_find(bytes, END_OF_FILE_MARK)) && !span_find(bytes, 0);
}

void ds_text_decode(struct reader *r) {
    for (size_t width = 4; width >= 2; width /= 2) {
        for (int big_endian = 0; big_endian < 2; big_endian++) {
            if (is_wide(r->bytes, width, big_endian)) {
                recode(r, width, big_endian);
                return;
            }
        }
    }
    if (starts_with(r->bytes, "\xef\xbb\xbf"))
        r->bytes.at += 3;
}

void ds_text_simplify(struct reader *r) {
    if (r->decoded.items || !needs_recoding(r->rest))
        return;
    r->bytes = r->rest;
    recode(r, 1, false);
    r->rest = r->bytes;
}

void ds_text_begin(struct reader *r, const char *refusal) {
    ds_text_decode(r);
    r->rest = r->bytes;
    if (!ds_is_text(r->bytes))
        ds_refuse(r, DSES_ERROR_FORMAT, "%s", refusal);
    ds_text_simplify(r);
}

bool ds_text_line(struct reader *r, struct span *line) {
    const char *at = r->rest.at, *end = r->rest.end, *c = at;
    if (at == end)
        return false;
    while (c < end && *c != '\n' && *c != '\r')
        c++;
    *line = trimmed((struct span){at, c});
    r->rest.at = c + (c < end) + (end - c >= 2 && c[0] == '\r' && c[1] == '\n');
    r->line++;
    return true;
}

bool ds_starts_comment(const char *c, struct span line) {
    return *c == '#' && !(c - line.at >= 2 && c[-2] == '1' && c[-1] == '.' && c + 1 < line.end &&
                          c[1] && strchr("IJQRS", c[1]));
}

bool ds_text_record(struct reader *r, struct span *line) {
    while (ds_text_line(r, line)) {
        const char *comment = span_find(*line, '#');
        while (comment && !ds_starts_comment(comment, *line))
            comment = span_find((struct span){comment + 1, line->end}, '#');
        if (comment)
            *line = trimmed((struct span){line->at, comment});
        if (span_size(*line))
            return true;
    }
    return false;
}

struct span ds_text_declared(struct reader *r, uint64_t have, uint64_t count, const char *what) {
    struct span line;
    if (!ds_text_record(r, &line))
        ds_damaged(r, "the file ends after %llu of the %llu %s that it declares",
                   (unsigned long long)have, (unsigned long long)count, what);
    return line;
}

void ds_text_expect_end(struct reader *r) {
    struct span line;
    if (ds_text_record(r, &line))
        ds_warn(r, "the file holds more records than it declares; the rest were ignored");
}

static char lower_case(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

bool ds_same_word(struct span a, struct span b) {
    bool same = span_size(a) == span_size(b);
    for (size_t i = 0; same && i < span_size(a); i++)
        same = lower_case(a.at[i]) == lower_case(b.at[i]);
    return same;
}

bool ds_word_is(struct span word, const char *lower) {
    return ds_same_word(word, (struct span){lower, lower + strlen(lower)});
}

bool ds_ends_with(struct span text, const char *lower) {
    return span_size(text) >= strlen(lower) &&
           ds_word_is((struct span){text.end - strlen(lower), text.end}, lower);
}

struct span ds_plain_name(const struct reader *r) {
    struct span name = {r->name, r->name + strlen(r->name)};
    return (struct span){name.at, name.end - (ds_ends_with(name, ".gz") ? strlen(".gz") : 0)};
}

bool ds_name_ends(const struct reader *r, const char *lower) {
    return ds_ends_with(ds_plain_name(r), lower);
}

bool ds_word_in(struct span word, const char *list) {
    for (size_t length; (length = strcspn(list, " ")) > 0; list += length + (list[length] == ' '))
        if (ds_same_word(word, (struct span){list, list + length}))
            return true;
    return false;
}

// Hands the digits to strtod without a decimal point, which is all that a locale changes.
static double round_slowly(struct span digits, long exponent) {
    char text[MAX_DIGITS + 32];
    size_t count = 0;
    for (const char *c = digits.at; c < digits.end; c++) {
        if (is_digit(*c) && count == MAX_DIGITS)
            exponent++;
        else if (is_digit(*c) && (count || *c != '0'))
            text[count++] = *c;
    }
    snprintf(text + count, 32, "%se%ld", count ? "" : "0", exponent);
    return strtod(text, NULL);
}

// The part after the digits: nothing, or an exponent with e, or with Fortran's d.
static bool parse_exponent(struct span rest, long *exponent) {
    *exponent = 0;
    if (rest.at == rest.end)
        return true;
    char mark = lower_case(*rest.at++);
    bool negative = rest.at < rest.end && *rest.at == '-';
    rest.at += negative || (rest.at < rest.end && *rest.at == '+');
    bool valid = (mark == 'e' || mark == 'd') && rest.at < rest.end;
    for (; valid && rest.at < rest.end; rest.at++) {
        valid = is_digit(*rest.at);
        *exponent = MIN(*exponent * 10 + (*rest.at - '0'), 1000000);
    }
    *exponent *= negative ? -1 : 1;
    return valid;
}

bool ds_parse_number(struct span word, double *value) {
    static const double POWERS[MAX_EXACT_POWER + 1] = {
        1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (word.at == word.end)
        return false;
    double sign = *word.at == '-' ? -1 : 1;
    word.at += *word.at == '-' || *word.at == '+';
    const char *c = word.at, *point = NULL;
    uint64_t mantissa = 0;
    for (; c < word.end && (is_digit(*c) || (!point && (*c == '.' || *c == ','))); c++) {
        if (is_digit(*c))
            mantissa = mantissa * 10 + (uint64_t)(*c - '0');
        else
            point = c;
    }
    long digits = c - word.at - (point != NULL), exponent;
    if (digits == 0 || !parse_exponent((struct span){c, word.end}, &exponent)) {
        bool infinite = ds_word_in(word, "inf infinity");
        *value = infinite ? sign * INFINITY : NAN;
        return infinite || ds_word_in(word, "nan nan(ind) nan(snan)") ||
               (starts_with(word, "1.#") && !ds_starts_comment(word.at + 2, word));
    }
    exponent -= point ? c - point - 1 : 0;
    // Both factors are exact here, so one operation rounds correctly.
    if (digits <= 19 && mantissa <= (uint64_t)1 << 53 && labs(exponent) <= MAX_EXACT_POWER)
        *value = exponent < 0 ? (double)mantissa / POWERS[-exponent]
                              : (double)mantissa * POWERS[exponent];
    else
        *value = round_slowly((struct span){word.at, c}, exponent);
    *value *= sign;
    return true;
}

double ds_text_number(struct reader *r, struct span *line, const char *what) {
    struct span word = take_word(line);
    double value;
    if (span_size(word) == 0)
        ds_damaged(r, "the line ends where %s should be", what);
    if (!ds_parse_number(word, &value))
        ds_damaged(r, "%s is '%.*s', which is not a number", what, SHOW(word));
    return value;
}

uint64_t ds_text_count(struct reader *r, struct span *line, const char *what) {
    double value = ds_text_number(r, line, what);
    if (!(value >= 0 && value <= 0x1p53 && value == (double)(int64_t)value))
        ds_damaged(r, "%s is %.10g, which is not a possible count", what, value);
    return (uint64_t)value;
}

void ds_text_point(struct reader *r, struct span *line) {
    double point[3];
    for (int axis = 0; axis < 3; axis++)
        point[axis] = ds_text_number(r, line, "a coordinate");
    add_point(r, point);
}

size_t ds_text_numbers(struct reader *r, struct span line, double *values, size_t capacity) {
    size_t count = 0;
    for (; span_size(line); count++) {
        double value = ds_text_number(r, &line, "a value");
        if (count < capacity)
            values[count] = value;
    }
    return count;
}
