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

void ds_row_split(struct span line, char delimiter, struct row *row) {
    row->count = row->filled = 0;
    for (bool more = true; more;) {
        while (delimiter == ' ' && line.at < line.end && is_blank(*line.at))
            line.at++;
        const char *c = line.at;
        for (bool quoted = false; c < line.end; c++) {
            quoted ^= *c == '"';
            if (!quoted && (*c == delimiter || *c == '#' || (delimiter == ' ' && is_blank(*c))))
                break;
        }
        struct span field = unquoted((struct span){line.at, c});
        more = c < line.end && *c != '#';
        line.at = c + more;
        // Between blanks, a unit in brackets belongs to the heading before it.
        if (delimiter == ' ' && (!span_size(field) || *field.at == '[' || *field.at == '(') &&
            row->count)
            continue;
        if (row->count < MAX_FIELDS)
            row->fields[row->count] = field;
        row->count++;
        row->filled = span_size(field) ? row->count : row->filled;
    }
}

static bool is_letter(char c) {
    return (c | ('a' - 'A')) >= 'a' && (c | ('a' - 'A')) <= 'z';
}

enum role ds_heading_role(struct span heading) {
    static const char *const ALIASES[3] = {"points:0 points_0 easting east posx",
                                           "points:1 points_1 northing north posy",
                                           "points:2 points_2 elevation height altitude posz"};
    static const char NEUTRAL[] =
        "pos position point points pt p coord coords coordinate vertex world global "
        "m mm cm um km in ft meter meters metre metres color colour";
    enum role found = NO_ROLE;
    for (const char *c = heading.at; c < heading.end && *c != '[' && *c != '('; c++) {
        struct span word = {c, c};
        while (word.end < heading.end && is_letter(*word.end))
            word.end++;
        enum role role = ds_role_named(word);
        for (int axis = 0; axis < 3; axis++) {
            if (ds_word_in(heading, ALIASES[axis]))
                return (enum role)axis;
            role = ds_word_in(word, ALIASES[axis]) ? (enum role)axis : role;
        }
        if (span_size(word) && role == NO_ROLE && !ds_word_in(word, NEUTRAL))
            return NO_ROLE; // such as the x of a normal
        found = role == NO_ROLE ? found : role;
        c = span_size(word) ? word.end - 1 : c;
    }
    return found == PACKED ? NO_ROLE : found;
}
