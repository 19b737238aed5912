// How libdses-io talks to a plug-in: a program that turns one file into a format that it reads.
//
// Other people's readers print, keep global state, and crash on damaged files. In a process of
// their own none of that reaches the host, and they are only loaded when they are needed.
//
//   dses-read-NAME PATH DETAIL
//
// Standard input is the file's bytes, and can be mapped; PATH only serves to find the files that it
// refers to. The report has lines of a word and a text. It ends with "done" if all went well.
#ifndef DSES_IO_PLUGINS_PROTOCOL_H
#define DSES_IO_PLUGINS_PROTOCOL_H

#include <stdint.h>

enum { OUTPUT_DESCRIPTOR = 3, REPORT_DESCRIPTOR = 4 };

#define REPORT_UNIT "metres " // in one unit of the output
#define REPORT_WARNING "warning "
#define REPORT_ERROR "error "
#define REPORT_LIMIT "limit "
#define REPORT_MISSING "missing" // a library that it loads itself
#define REPORT_DONE "done"

#define MAX_UNPACKED_BYTES ((uint64_t)1 << 30)
#define PAST_UNPACKED_LIMIT "it expands to more than 1 GiB, which is the limit for a packed file"

#endif
