// Prints one JSON object on stdout, a key to a line.
#ifndef DSES_TOOLS_JSON_H
#define DSES_TOOLS_JSON_H

#include <stdbool.h>
#include <stddef.h>

// Starts the object with its first key, or goes on to the next.
void json_first_key(const char *key);
void json_key(const char *key);
void json_end(void);

// Bytes that are not UTF-8 become U+FFFD.
void json_string(const char *text);

// A number that is not finite becomes null.
void json_number(double value);
void json_numbers(const double *values, size_t count);
void json_rows(const double *values, size_t rows, size_t columns);
void json_bool(bool value);

// A key with its value. A NULL string becomes null.
void number_field(const char *key, double value);
void string_field(const char *key, const char *value);
void bool_field(const char *key, bool value);

// A further key of an object that is written on one line.
void inner_number(const char *key, double value);

#endif
