#include "io/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/described.h"
#include "support/float_mode.h"

static const uint64_t MAX_FILE_BYTES = (uint64_t)16 << 30;
static const uint64_t MAX_STREAM_BYTES = (uint64_t)1 << 30; // a pipe or device may never end
enum { READ_CHUNK = 1 << 16, MAX_NAME_SHOWN = 200 };

bool ds_reader_try(struct reader *r, void (*work)(struct reader *, void *), void *argument) {
    jmp_buf own, *outer = r->escape;
    r->escape = &own;
    if (!setjmp(own))
        work(r, argument);
    r->escape = outer;
    return r->failure.status == DSES_OK;
}

void ds_reader_rethrow(struct reader *r) {
    longjmp(*r->escape, 1);
}

dses_status ds_reader_run(struct reader *r, void (*work)(struct reader *, void *), void *argument) {
    fenv_t mode;
    enter_default_mode(&mode);
    ds_reader_try(r, work, argument);
    leave_default_mode(&mode);
    return r->failure.status;
}

void ds_reader_free(struct reader *r) {
    const struct buffer *all[] = {&r->points,   &r->colors,    &r->triangles, &r->polygons,
                                  &r->contents, &r->unpacked,  &r->member,    &r->decoded,
                                  &r->spare,    &r->materials, &r->mappings,  &r->uvs,
                                  &r->names,    &r->nodes,     &r->scans};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        free(all[i]->items);
}

dses_status ds_tell(const struct failure *failure, char *message, size_t size) {
    if (message && size)
        snprintf(message, size, "%s", failure->message);
    return failure->status;
}

__attribute__((format(printf, 4, 0))) static void record(const struct reader *r, struct failure *to,
                                                         bool with_place, const char *format,
                                                         va_list arguments) {
    char place[48] = "", cause[240];
    if (with_place)
        snprintf(place, sizeof place, "%s %zu: ", r->line ? "line" : "offset",
                 r->line ? r->line : (size_t)(r->rest.at - r->bytes.at));
    vsnprintf(cause, sizeof cause, format, arguments);
    // The cause may quote the file, which must not put control codes on a terminal.
    for (char *c = cause; *c; c++)
        if (*c < ' ' || *c > '~')
            *c = '?';
    size_t cut = MAX(strlen(r->name), MAX_NAME_SHOWN) - MAX_NAME_SHOWN;
    fail(to, DSES_ERROR_FORMAT, "%s%s: %s%s", cut ? "..." : "", r->name + cut, place, cause);
}

void ds_damaged(struct reader *r, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record(r, &r->failure, true, format, arguments);
    va_end(arguments);
    ds_reader_rethrow(r);
}

void ds_refuse(struct reader *r, dses_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    record(r, &r->failure, false, format, arguments);
    va_end(arguments);
    r->failure.status = status;
    ds_reader_rethrow(r);
}

void ds_warn(struct reader *r, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!r->warning.status)
        record(r, &r->warning, true, format, arguments);
    va_end(arguments);
}

void ds_note(struct reader *r, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!r->warning.status)
        record(r, &r->warning, false, format, arguments);
    va_end(arguments);
}

void ds_lacks(struct reader *r, const char *what, const char *library, const char *package) {
    ds_refuse(r, DSES_ERROR_FORMAT,
              "this is %s, and dses was built without %s; install %s or your system's equivalent, "
              "and build or pip install dses again",
              what, library, package);
}

// Page faults would otherwise take most of the time of reading a large binary file.
static void advise_huge_pages(char *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t worthwhile = (size_t)8 << 20;
    size_t into_page = (uintptr_t)memory % (uintptr_t)sysconf(_SC_PAGESIZE);
    if (bytes >= worthwhile)
        madvise(memory - into_page, bytes + into_page, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

static bool grow(struct buffer *buffer, size_t more, size_t size) {
    if (more <= buffer->capacity - buffer->count)
        return true;
    size_t capacity = buffer->count + MAX(more, buffer->count / 2 + 64);
    void *items = capacity < SIZE_MAX / size ? realloc(buffer->items, capacity * size) : NULL;
    if (!items)
        return false;
    *buffer = (struct buffer){items, buffer->count, capacity};
    advise_huge_pages(items, capacity * size);
    return true;
}

void ds_reserve(struct reader *r, struct buffer *buffer, size_t more, size_t size) {
    if (size > 1 && (more > MAX_ELEMENTS || buffer->count + more > MAX_ELEMENTS))
        ds_refuse(r, DSES_ERROR_LIMIT, "more than %zu points or triangles, which is the limit",
                  MAX_ELEMENTS);
    if (!grow(buffer, more, size))
        ds_refuse(r, DSES_ERROR_MEMORY, "out of memory");
}

void *ds_spare(struct reader *r, size_t count, size_t size) {
    if (r->spare.count)
        r->spare.count = r->spare.capacity = 0; // it has held items of another size
    ds_reserve(r, &r->spare, count * size, 1);
    return r->spare.items;
}

int ds_read_all(int descriptor, struct buffer *contents) {
    struct stat info;
    if (fstat(descriptor, &info) != 0)
        return errno;
    uint64_t limit = S_ISREG(info.st_mode) ? MAX_FILE_BYTES : MAX_STREAM_BYTES;
    for (size_t wanted = S_ISREG(info.st_mode) ? (size_t)info.st_size + 1 : READ_CHUNK;;
         wanted = READ_CHUNK) {
        if (contents->count + wanted > limit)
            return EFBIG;
        if (contents->count == contents->capacity && !grow(contents, wanted, 1))
            return ENOMEM;
        ssize_t got = read(descriptor, (char *)contents->items + contents->count,
                           contents->capacity - contents->count);
        if (got == 0 || (got < 0 && errno != EINTR))
            return got ? errno : 0;
        contents->count += got > 0 ? (size_t)got : 0;
    }
}

void ds_load_contents(struct reader *r) {
    int descriptor = open(r->name, O_RDONLY | O_CLOEXEC);
    int error = descriptor < 0 ? errno : ds_read_all(descriptor, &r->contents);
    if (descriptor >= 0)
        close(descriptor);
    if (error == EFBIG)
        ds_refuse(r, DSES_ERROR_LIMIT,
                  "larger than the limit of 16 GiB for a file, or 1 GiB for a pipe");
    if (error)
        ds_refuse(r, error == ENOMEM ? DSES_ERROR_MEMORY : DSES_ERROR_FILE, "%s", strerror(error));
    start_on(r, r->contents.items, r->contents.count);
}

void ds_expect_records(struct reader *r, uint64_t count, uint64_t size, const char *what) {
    // The last line of a text needs no line end.
    size_t left = span_size(r->rest) + (r->line > 0);
    if (size && count > left / size)
        ds_damaged(
            r, "the header declares %llu %s, but only %zu bytes are left; the file is cut short",
            (unsigned long long)count, what, span_size(r->rest));
}

void ds_expect_end(struct reader *r) {
    for (const char *c = r->rest.at; c < r->rest.end; c++) {
        if (*c && !strchr(" \t\r\n", *c)) {
            ds_warn(r, "the file holds more than it declares; the last %zu bytes were ignored",
                    span_size(r->rest));
            return;
        }
    }
}
