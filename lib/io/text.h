// The one tokeniser of every text format. Nothing here depends on the locale.
#ifndef DSES_IO_TEXT_H
#define DSES_IO_TEXT_H

#include "io/reader.h"

// For "%.*s", cut to a readable length.
#define SHOW(span) (int)MIN(span_size(span), 40), (span).at

// Strips a byte-order mark, and turns UTF-16 and UTF-32 into plain ASCII, in `bytes`. Binary data
// is left as it is.
void ds_text_decode(struct reader *r);

// Once the rest is known to be text: turns its typographic spaces and minus signs into ASCII.
void ds_text_simplify(struct reader *r);

// Starts on bytes that can only be text, as ASCII in `rest`. Binary data fails with `refusal`.
void ds_text_begin(struct reader *r, const char *refusal);

// The file's name without any .gz; and whether that has an ending, in any letter case.
struct span ds_plain_name(const struct reader *r);
bool ds_name_ends(const struct reader *r, const char *lower);

// Whether the character at `c` starts a comment. Old Microsoft C writes NaN as 1.#QNAN.
bool ds_starts_comment(const char *c, struct span line);

// Whether the first few kilobytes hold no control codes.
bool ds_is_text(struct span bytes);

// Takes the next line, trimmed, whether it ends in LF, CR or both. Returns false at the end.
bool ds_text_line(struct reader *r, struct span *line);

// Likewise, but without # comments and blank lines.
bool ds_text_record(struct reader *r, struct span *line);

// The next record; fails at the end, saying that only `have` of `count` `what` were there.
struct span ds_text_declared(struct reader *r, uint64_t have, uint64_t count, const char *what);

// Warns if records are left.
void ds_text_expect_end(struct reader *r);

// Reads a whole word as a number, correctly rounded. A comma may stand for the decimal point.
bool ds_parse_number(struct span word, double *value);

// These take the next word, and fail if it is missing or is not what they want.
double ds_text_number(struct reader *r, struct span *line, const char *what);
uint64_t ds_text_count(struct reader *r, struct span *line, const char *what);
void ds_text_point(struct reader *r, struct span *line);

// Reads the rest of a line. Returns how many numbers there were, and stores up to `capacity`.
size_t ds_text_numbers(struct reader *r, struct span line, double *values, size_t capacity);

// Ignores letter case. `lower` is in lower case.
bool ds_word_is(struct span word, const char *lower);

bool ds_ends_with(struct span word, const char *lower);
bool ds_same_word(struct span a, struct span b);

// Whether `word` is one of the space-separated words of `list`.
bool ds_word_in(struct span word, const char *list);

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return (c | ('a' - 'A')) >= 'a' && (c | ('a' - 'A')) <= 'z';
}

static inline struct span trimmed(struct span span) {
    while (span.at < span.end && is_blank(*span.at))
        span.at++;
    while (span.at < span.end && is_blank(span.end[-1]))
        span.end--;
    return span;
}

// The word is empty at the end of the line.
static inline struct span take_word(struct span *line) {
    while (line->at < line->end && is_blank(*line->at))
        line->at++;
    struct span word = {line->at, line->at};
    while (word.end < line->end && !is_blank(*word.end))
        word.end++;
    line->at = word.end;
    return word;
}

static inline const char *span_find(struct span span, char c) {
    return memchr(span.at, c, span_size(span));
}

static inline bool starts_with(struct span span, const char *prefix) {
    return span_size(span) >= strlen(prefix) && memcmp(span.at, prefix, strlen(prefix)) == 0;
}

static inline const char *find_text(struct span span, const char *text) {
    return memmem(span.at, span_size(span), text, strlen(text));
}

// Of a table or a pose.
static inline bool is_comment(struct span line) {
    return starts_with(line, "#") || starts_with(line, "//") || starts_with(line, "%");
}

// For looking ahead.
struct text_place {
    struct span rest;
    size_t line;
};

static inline struct text_place text_place(const struct reader *r) {
    return (struct text_place){r->rest, r->line};
}

static inline void return_to(struct reader *r, struct text_place place) {
    r->rest = place.rest;
    r->line = place.line;
}

#endif
