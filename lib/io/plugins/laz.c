// LAZ to LAS, through LASzip. Few systems package it, so it is looked for only now; and as its
// structs are merely passed from its reader to its writer, no header is needed.
#include <dlfcn.h>
#include <stdlib.h>

#include "main.h"

// Each returns 0 on success.
static struct {
    int (*create)(void **laszip);
    int (*get_error)(void *laszip, char **text);
    int (*open_reader)(void *laszip, const char *path, int *compressed);
    int (*open_writer)(void *laszip, const char *path, int compress);
    int (*get_header_pointer)(void *laszip, void **header);
    int (*set_header)(void *laszip, const void *header);
    int (*get_point_pointer)(void *laszip, void **point);
    int (*set_point)(void *laszip, const void *point);
    int (*read_point)(void *laszip);
    int (*write_point)(void *laszip);
    int (*close_writer)(void *laszip);
} laszip;

// The last name finds one that was linked in, as in a wheel.
static void load_laszip(void) {
    static const char *const NAMES[] = {"$ORIGIN/liblaszip.so.8", "liblaszip.so.8", "liblaszip.so",
                                        NULL};
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof NAMES / sizeof *NAMES; i++)
        library = dlopen(NAMES[i], RTLD_NOW);
#define LOAD(name) (*(void **)&laszip.name = dlsym(library, "laszip_" #name))
    if (!(LOAD(create) && LOAD(get_error) && LOAD(open_reader) && LOAD(open_writer) &&
          LOAD(get_header_pointer) && LOAD(set_header) && LOAD(get_point_pointer) &&
          LOAD(set_point) && LOAD(read_point) && LOAD(write_point) && LOAD(close_writer)))
        give_up(REPORT_MISSING, "%s", "");
}

static void check(int failed, void *by) {
    char *text = NULL;
    if (!failed)
        return;
    laszip.get_error(by, &text);
    give_up(REPORT_ERROR, "LASzip cannot read it: %s", text ? text : "out of memory");
}

void convert(const struct input *input, FILE *output) {
    (void)output;
    void *reader = NULL, *writer = NULL, *header = NULL, *point = NULL;
    int compressed = 0;
    load_laszip();
    check(laszip.create(&reader) || laszip.create(&writer), NULL);
    check(laszip.open_reader(reader, INPUT_PATH, &compressed) ||
              laszip.get_header_pointer(reader, &header) ||
              laszip.get_point_pointer(reader, &point),
          reader);
    check(laszip.set_header(writer, header) || laszip.open_writer(writer, OUTPUT_PATH, 0), writer);
    for (unsigned long long left = strtoull(input->detail, NULL, 10); left; left--) {
        check(laszip.read_point(reader), reader);
        check(laszip.set_point(writer, point) || laszip.write_point(writer), writer);
    }
    check(laszip.close_writer(writer), writer);
}
