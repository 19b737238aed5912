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

// Loads a file that can only be text, as ASCII in `rest`. Binary data fails with `refusal`.
void ds_text_load(struct reader *r, const char *refusal);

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

// Whether `word` is one of the space-separated words of `list`.
bool ds_word_in(struct span word, const char *list);

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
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

#endif
