// OFF, with the prefixes that add colours (C), normals (N) and texture coordinates (ST).
#include "io/text.h"

enum { SHORTEST_VERTEX = sizeof "0 0 0", SHORTEST_FACE = sizeof "0" };

void ds_read_off(struct reader *r) {
    struct span line, magic;
    ds_text_simplify(r);
    ds_text_record(r, &line);
    // ModelNet's files run the counts on from the keyword, as in "OFF8 6 0".
    for (magic.at = line.at; line.at < line.end && !is_digit(*line.at) && !is_blank(*line.at);)
        line.at++;
    magic.end = line.at;
    bool colored = ds_word_in(magic, "coff cnoff stcoff stcnoff");
    size_t first_color = ds_word_in(magic, "cnoff stcnoff") ? 3 : 0;
    if (ds_word_is(trimmed(line), "binary"))
        ds_damaged(r, "this is binary OFF, which dses does not read; save it as text");
    if (!span_size(line) && !ds_text_record(r, &line))
        ds_damaged(r, "the file ends before its counts");
    uint64_t vertices = ds_text_count(r, &line, "the vertex count");
    uint64_t faces = ds_text_count(r, &line, "the face count");

    ds_expect_records(r, vertices, SHORTEST_VERTEX, "vertices");
    for (uint64_t i = 0; i < vertices; i++) {
        double more[6];
        line = ds_text_declared(r, i, vertices, "vertices");
        ds_text_point(r, &line);
        size_t count = ds_text_numbers(r, line, more, COUNT_OF(more));
        if (colored && count >= first_color + 3)
            add_color(r, more + first_color);
    }
    ds_expect_records(r, faces, SHORTEST_FACE, "faces");
    for (uint64_t i = 0; i < faces; i++) {
        struct face face = {0};
        line = ds_text_declared(r, i, faces, "faces");
        for (uint64_t left = ds_text_count(r, &line, "a face's vertex count"); left; left--)
            ds_add_corner(r, &face, ds_text_number(r, &line, "a face's vertex"), vertices);
    }
    ds_text_expect_end(r);
}
