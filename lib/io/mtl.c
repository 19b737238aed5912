#include "io/mtl.h"

#include "io/materials.h"
#include "io/text.h"

static struct material *named(struct reader *r, struct span name) {
    uint64_t key = 0;
    name = trimmed(name);
    for (const char *c = name.at; c < name.end; c++)
        key = scramble(key + (uint8_t)*c);
    return ds_material(r, key);
}

uint32_t ds_material_named(struct reader *r, struct span name) {
    const struct material *material = named(r, name);
    return material ? (uint32_t)(material - (struct material *)r->materials.items) : NO_INDEX;
}

// Takes up to `most` numbers, but never the last word. Returns how many.
static size_t take_numbers(struct span *line, double *values, size_t most) {
    size_t count = 0;
    for (struct span rest = *line;
         count < most && ds_parse_number(take_word(&rest), &values[count]) &&
         span_size(trimmed(rest));
         count++)
        *line = rest;
    return count;
}

// Options come first. The rest of the line is the file's name, which may hold spaces.
static void read_map(struct reader *r, struct material *material, struct span line) {
    for (struct span rest = line, option; span_size(option = take_word(&rest)); rest = line) {
        double values[3] = {0};
        if (ds_word_in(option, "-blendu -blendv -cc -clamp -imfchan -type -colorspace"))
            take_word(&rest);
        else if (!ds_word_in(option, "-s -o -t -mm -bm -boost -texres"))
            break;
        size_t count = take_numbers(&rest, values, COUNT_OF(values));
        for (size_t i = 0; i < MIN(count, 2) && ds_word_in(option, "-s -o"); i++)
            (ds_word_is(option, "-s") ? material->scale : material->offset)[i] =
                (float)clamp(values[i], -1e6, 1e6);
        line = rest;
    }
    ds_name_texture(r, material, trimmed(line));
}

// One number is a grey.
static void read_color(struct material *material, struct span line) {
    double value = 0;
    material->has_color = ds_parse_number(take_word(&line), &value);
    for (size_t channel = 0; channel < 3; channel++) {
        material->color[channel] = value > 0 ? (uint8_t)(255 * MIN(value, 1) + 0.5) : 0;
        double next;
        value = ds_parse_number(take_word(&line), &next) ? next : value;
    }
}

// `library` has the text, and `r` takes the materials.
static void read_materials(struct reader *r, void *library) {
    struct material *material = NULL;
    for (struct span line; ds_text_line(library, &line);) {
        struct span keyword = take_word(&line);
        const char *comment = find_text(line, " #");
        line.end = comment ? comment : line.end;
        if (ds_word_is(keyword, "newmtl"))
            material = named(r, line);
        if (!material)
            continue;
        material->is_defined = true;
        if (ds_word_is(keyword, "kd"))
            read_color(material, line);
        else if (ds_word_is(keyword, "map_kd"))
            read_map(r, material, line);
    }
}

static void load_text(struct reader *library, void *unused) {
    (void)unused;
    ds_load_contents(library);
    ds_text_decode(library);
    start_again(library);
    ds_text_simplify(library);
}

static bool read_library(struct reader *r, struct span name) {
    char path[PATH_MAX];
    if (!ds_find_beside(r->name, name, path))
        return false;
    struct reader library = {.name = path};
    bool loaded = ds_reader_try(&library, load_text, NULL);
    bool failed = loaded && !ds_reader_try(r, read_materials, &library);
    ds_reader_free(&library);
    if (failed)
        ds_reader_rethrow(r);
    return loaded;
}

// The line may name one file with spaces, or several.
bool ds_read_libraries(struct reader *r, struct span names) {
    bool found = true;
    if (read_library(r, trimmed(names)))
        return true;
    for (struct span name; found && span_size(name = take_word(&names));)
        found = read_library(r, name);
    return found;
}
