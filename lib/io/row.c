#include "io/row.h"

#include "io/text.h"

// As in "1,5 2,5 3,5": two or more words, with commas only inside numbers.
static bool commas_are_decimal(struct span line) {
    size_t words = 0;
    for (struct span word; span_size(word = take_word(&line)); words++) {
        double value;
        if (span_find(word, ',') &&
            (*word.at == ',' || word.end[-1] == ',' || !ds_parse_number(word, &value)))
            return false;
    }
    return words >= 2;
}

// A number, which may have a decimal comma, or a name, which may have a unit in brackets.
static bool is_one_field(struct span text) {
    struct span word = take_word(&text), next = take_word(&text);
    size_t commas = 0;
    for (const char *c = word.at; c < word.end; c++)
        commas += *c == ',';
    return span_size(word) && commas < 2 && (!span_size(next) || strchr("[(#", *next.at));
}

static bool parts_two_fields(struct span line, char mark) {
    const char *at = span_find(line, mark);
    return is_one_field((struct span){line.at, at}) &&
           is_one_field((struct span){at + 1, line.end});
}

char ds_row_delimiter(struct span line) {
    size_t counts[4] = {0};
    const char marks[] = ";|\t,";
    bool quoted = false;
    for (const char *c = line.at; c < line.end; c++) {
        quoted ^= *c == '"';
        for (size_t i = 0; i < COUNT_OF(counts); i++)
            counts[i] += !quoted && *c == marks[i];
    }
    if (counts[0] >= 2 || counts[1] >= 2)
        return marks[counts[0] < 2];
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        if (counts[i] == 1 && marks[i] != '\t' && parts_two_fields(line, marks[i]))
            return marks[i];
    if (counts[3] >= 2 && !commas_are_decimal(line))
        return ',';
    return counts[2] >= 2 ? '\t' : ' ';
}

static struct span unquoted(struct span field) {
    field = trimmed(field);
    if (span_size(field) >= 2 && (*field.at == '"' || *field.at == '\'') &&
        field.end[-1] == *field.at)
        field = trimmed((struct span){field.at + 1, field.end - 1});
    return field;
}

bool ds_is_error_cell(struct span text) {
    static const char *const ERRORS[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    bool found = false;
    for (size_t i = 0; starts_with(text, "#") && i < COUNT_OF(ERRORS); i++)
        found |= starts_with(text, ERRORS[i]);
    return found;
}

static bool ends_row(const char *c, struct span line) {
    return *c == '#' && ds_starts_comment(c, line) && !ds_is_error_cell((struct span){c, line.end});
}

static inline bool take_field(struct splitter *splitter, struct span *field) {
    char delimiter = splitter->delimiter;
    while (splitter->rest.at) {
        struct span line = splitter->rest;
        while (delimiter == ' ' && line.at < line.end && is_blank(*line.at))
            line.at++;
        const char *c = line.at;
        for (bool quoted = false; c < line.end; c++) {
            quoted ^= *c == '"';
            if (!quoted &&
                (*c == delimiter || ends_row(c, line) || (delimiter == ' ' && is_blank(*c))))
                break;
        }
        *field = unquoted((struct span){line.at, c});
        splitter->rest.at = c < line.end && *c != '#' ? c + 1 : NULL;
        // Between blanks, a unit in brackets belongs to the heading before it.
        bool is_unit = span_size(*field) && (*field->at == '[' || *field->at == '(');
        if (delimiter != ' ' || !splitter->begun || (span_size(*field) && !is_unit))
            return splitter->begun = true;
    }
    return false;
}

bool ds_take_field(struct splitter *splitter, struct span *field) {
    return take_field(splitter, field);
}

void ds_row_split(struct span line, char delimiter, struct row *row) {
    struct splitter splitter = {line, delimiter, false};
    row->count = row->filled = 0;
    for (struct span field; take_field(&splitter, &field);) {
        if (row->count < MAX_FIELDS)
            row->fields[row->count] = field;
        row->count++;
        row->filled = span_size(field) ? row->count : row->filled;
    }
}

// A quote only opens a field at its start: elsewhere it may mean inches.
static bool ends_in_quotes(struct span line) {
    bool quoted = false;
    for (const char *c = span_find(line, '"'); c && c < line.end; c++)
        if (*c == '"')
            quoted = !quoted && (c == line.at || strchr(",;|\t\"", c[-1]));
    return quoted;
}

// Finds the numbers in "(1, 2, 3)", "{1, 2, 3}", "array([[1, 2, 3]," and " [1 2 3]], dtype=f4)".
static struct span inside_brackets(struct span line) {
    struct span text = trimmed(line);
    const char *open = text.at;
    while (open < text.end && is_letter(*open))
        open++;
    if (open == text.end || !*open || !strchr("([{", *open) ||
        (open > text.at && !starts_with((struct span){open, text.end}, "([")))
        return line;
    while (open < text.end && *open && strchr("([{ ", *open))
        open++;
    const char *close = open;
    size_t gaps = 0;
    for (; close < text.end && !strchr(")]}", *close); close++)
        gaps += *close == ',' || *close == ' ';
    for (const char *c = close; c < text.end && !is_letter(*c); c++)
        gaps = is_digit(*c) ? 0 : gaps;
    return gaps && close < text.end ? (struct span){open, close} : line;
}

bool ds_take_row(struct reader *r, struct span *line) {
    enum { MAX_CELL_LINES = 20 };
    const char *start = r->rest.at;
    struct span last;
    if (!ds_text_line(r, line))
        return false;
    struct text_place place = text_place(r);
    for (last = *line; !is_comment(*line) && ends_in_quotes((struct span){line->at, last.end});) {
        if (r->line == place.line + MAX_CELL_LINES || !ds_text_line(r, &last)) {
            return_to(r, place);
            last = *line;
            break;
        }
    }
    while (last.end < r->rest.at && is_blank(*last.end))
        last.end++;
    *line = inside_brackets((struct span){start, last.end});
    return true;
}
