#include "json.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/utf8.h"

enum { NUMBER_TEXT_SIZE = 32 };

// The shortest text that reads back as the same double.
static const char *exact_text(double value, char text[NUMBER_TEXT_SIZE]) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}

void json_first_key(const char *key) {
    printf("{\n  \"%s\": ", key);
}

void json_key(const char *key) {
    printf(",\n  \"%s\": ", key);
}

void json_end(void) {
    puts("\n}");
}

void json_string(const char *text) {
    putchar('"');
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        int length = character_length(c);
        if (length == 0 || *c < ' ' || *c == 0x7f)
            printf("\\u%04x", length ? *c : 0xfffdu);
        else
            printf("%s%.*s", *c == '"' || *c == '\\' ? "\\" : "", length, c);
        c += length ? length : 1;
    }
    putchar('"');
}

void json_number(double value) {
    char text[NUMBER_TEXT_SIZE];
    fputs(isfinite(value) ? exact_text(value, text) : "null", stdout);
}

void json_numbers(const double *values, size_t count) {
    putchar('[');
    for (size_t i = 0; i < count; i++) {
        fputs(i ? ", " : "", stdout);
        json_number(values[i]);
    }
    putchar(']');
}

void json_rows(const double *values, size_t rows, size_t columns) {
    putchar('[');
    for (size_t row = 0; row < rows; row++) {
        fputs(row ? ", " : "", stdout);
        json_numbers(values + row * columns, columns);
    }
    putchar(']');
}

void json_bool(bool value) {
    fputs(value ? "true" : "false", stdout);
}

void number_field(const char *key, double value) {
    json_key(key);
    json_number(value);
}

void string_field(const char *key, const char *value) {
    json_key(key);
    if (value)
        json_string(value);
    else
        fputs("null", stdout);
}

void bool_field(const char *key, bool value) {
    json_key(key);
    json_bool(value);
}

void inner_number(const char *key, double value) {
    printf(", \"%s\": ", key);
    json_number(value);
}
