// Wavefront OBJ: its vertices, with colours where they follow the coordinates, and its faces.
#include "io/text.h"
#include "support/described.h"

// Faces may come before their vertices, so the highest index is checked at the end.
struct highest {
    double index;
    size_t line;
};

static void read_vertex(struct reader *r, struct span line) {
    double more[4];
    ds_text_point(r, &line);
    if (ds_text_numbers(r, line, more, COUNT_OF(more)) >= 3)
        add_color(r, more);
}

static void read_face(struct reader *r, struct span line, struct highest *highest) {
    struct fan fan = {0};
    for (struct span word; span_size(word = take_word(&line));) {
        if (ds_word_is(word, "\\") && !span_size(line) && ds_text_record(r, &line))
            continue;
        const char *slash = span_find(word, '/');
        word.end = slash ? slash : word.end;
        double index = ds_text_number(r, &word, "a face's vertex");
        if (index == 0 || index < -(double)r->points.count)
            ds_damaged(r,
                       "a face uses vertex %.10g, but they count from 1 and there are %zu so far",
                       index, r->points.count);
        index = index < 0 ? (double)r->points.count + index : index - 1;
        ds_add_corner(r, &fan, index,
                      index < (double)MAX_ELEMENTS ? MAX_ELEMENTS : r->points.count);
        if (index > highest->index)
            *highest = (struct highest){index, r->line};
    }
    if (fan.corners < 3)
        ds_damaged(r, "a face has only %zu vertices", fan.corners);
}

void ds_read_obj(struct reader *r) {
    struct highest highest = {-1, 0};
    ds_text_simplify(r);
    for (struct span line; ds_text_record(r, &line);) {
        struct span keyword = take_word(&line);
        double number;
        if (ds_word_is(keyword, "v"))
            read_vertex(r, line);
        else if (ds_word_is(keyword, "f"))
            read_face(r, line, &highest);
        else if (!ds_is_text(keyword) || ds_parse_number(keyword, &number) ||
                 (span_size(keyword) > 1 && strchr("vf", *keyword.at) &&
                  strchr("0123456789-.,;", keyword.at[1])))
            ds_damaged(r, "the line starts with '%.*s', which is not an OBJ keyword",
                       SHOW(keyword));
    }
    r->line = highest.line;
    if (highest.index >= (double)r->points.count)
        ds_damaged(r, "a face uses vertex %.0f, but there are %zu vertices", highest.index + 1,
                   r->points.count);
}
