#include "prepare.h"

#include <stdlib.h>

#include "io/staged.h"
#include "json.h"
#include "support/clock.h"
#include "units.h"

struct contents {
    void *bytes;
    size_t size;
};

static bool write_contents(FILE *stream, const void *argument) {
    const struct contents *contents = argument;
    return fwrite(contents->bytes, 1, contents->size, stream) == contents->size;
}

// The caller frees the bytes.
static bool save(const struct inputs *inputs, int32_t unit, struct contents *to) {
    dses_context *context = inputs->context;
    if (dses_target_save(context, *inputs->targets, unit, NULL, 0, &to->size) != DSES_OK)
        return complain("%s", dses_context_error(context));
    if (!(to->bytes = malloc(to->size)))
        return complain("out of memory");
    return dses_target_save(context, *inputs->targets, unit, to->bytes, to->size, &to->size) ==
               DSES_OK ||
           complain("%s", dses_context_error(context));
}

static void print_summary(const struct options *options, int32_t unit, size_t size, double ms) {
    if (!options->json) {
        printf("Saved %s: %.1f MB, %s%s, in %.0f ms.\n", options->output, (double)size / 1e6,
               unit ? "in " : "with no unit", unit ? unit_name(unit) : "", ms);
        return;
    }
    json_first_key("file");
    json_string(options->files[0]);
    string_field("output", options->output);
    number_field("bytes", (double)size);
    string_field("unit", unit_name(unit));
    number_field("elapsed_ms", ms);
    json_end();
}

bool run_prepare(const struct options *options, struct inputs *inputs) {
    double start = now_ms();
    int32_t unit = options->params.target_unit;
    struct contents contents = {NULL, 0};
    struct failure failure;
    bool saved = make_target(options, inputs, 0, inputs->targets) &&
                 save(inputs, unit, &contents) &&
                 (ds_write_staged(options->output, write_contents, &contents, &failure) ||
                  complain("%s", failure.message));
    free(contents.bytes);
    if (saved)
        print_summary(options, unit, contents.size, now_ms() - start);
    return saved;
}
