// NumPy's .npz: a zip archive of arrays, which are told apart by their names.
#include "io/archive.h"
#include "io/npy.h"
#include "io/text.h"

static struct span array_name(const struct zip_member *member) {
    struct span name = member->name;
    return (struct span){name.at, ds_ends_with(name, ".npy") ? name.end - strlen(".npy") : name.at};
}

bool ds_is_npz(struct reader *r) {
    struct zip zip = ds_zip_open(r);
    struct zip_member member;
    return ds_zip_next(r, &zip.directory, &member) && span_size(array_name(&member));
}

// Enters the one array that has one of `names`; or with `or_only`, the only one there is.
static bool enter_named(struct reader *r, const struct zip *zip, const char *names, bool or_only) {
    struct zip_member member, first, named;
    size_t all = 0, matches = 0;
    for (struct span left = zip->directory; ds_zip_next(r, &left, &member);) {
        if (!all++)
            first = member;
        if (ds_word_in(array_name(&member), names) && !matches++)
            named = member;
    }
    bool found = matches == 1 || (or_only && all == 1);
    if (found)
        ds_zip_enter(r, zip, matches ? &named : &first);
    return found;
}

__attribute__((noreturn)) static void refuse_choice(struct reader *r, const struct zip *zip,
                                                    const char *names) {
    char list[100] = "";
    struct zip_member member;
    for (struct span left = zip->directory; ds_zip_next(r, &left, &member);)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.*s", *list ? ", " : "",
                 SHOW(array_name(&member)));
    ds_refuse(r, DSES_ERROR_FORMAT,
              "the archive holds the arrays %s; save just one, or name one '%.*s'", list,
              (int)strcspn(names, " "), names);
}

void ds_enter_array(struct reader *r, const char *names) {
    if (!ds_is_zip(r->bytes) || !ds_is_npz(r))
        return;
    struct zip zip = ds_zip_open(r);
    if (!enter_named(r, &zip, names, true))
        refuse_choice(r, &zip, names);
}

// Takes an array of rows of three or four, or an image of them.
static struct npy take_triples(struct reader *r, const char *what) {
    struct npy npy = ds_npy_open(r, false);
    uint64_t width = npy.dimensions > 1 ? npy.shape[npy.dimensions - 1] : 0;
    if (npy.structured || width < 3 || width > 4)
        ds_refuse(r, DSES_ERROR_FORMAT, "the %s have the shape %s, but must be N x 3", what,
                  npy.shape_text);
    return npy;
}

static void read_faces(struct reader *r) {
    struct npy npy = take_triples(r, "faces");
    size_t corners = npy.shape[npy.dimensions - 1];
    for (size_t first = 0; first < npy.items; first += corners) {
        struct face face = {0};
        for (size_t i = 0; i < corners; i++)
            ds_add_corner(r, &face, ds_npy_value(&npy, first + i), r->points.count);
    }
}

static void read_colors(struct reader *r) {
    struct npy npy = take_triples(r, "colours");
    r->colors.count = 0;
    r->integer_colors = npy.columns[X].type < FLOAT16;
    for (size_t i = 0; i < npy.items; i += npy.shape[npy.dimensions - 1])
        add_color(r, (double[]){ds_npy_value(&npy, i), ds_npy_value(&npy, i + 1),
                                ds_npy_value(&npy, i + 2)});
}

// From one array for each axis.
static bool read_axes(struct reader *r, const struct zip *zip) {
    static const char *const AXES[] = {"x", "y", "z"};
    for (size_t axis = 0; axis < 3; axis++) {
        if (!enter_named(r, zip, AXES[axis], false))
            return false;
        struct npy npy = ds_npy_open(r, false);
        if (npy.structured || (axis && npy.items != r->points.count))
            ds_refuse(r, DSES_ERROR_FORMAT, "x, y and z must be arrays of as many numbers each");
        for (size_t i = 0; i < npy.items; i++) {
            if (!axis)
                add_point(r, (double[3]){0});
            ((double *)r->points.items)[3 * i + axis] = ds_npy_value(&npy, i);
        }
    }
    return true;
}

void ds_read_npz(struct reader *r) {
    static const char POINTS[] = "points xyz pts vertices verts v coords positions cloud pc pcd "
                                 "pointcloud point_cloud";
    struct zip zip = ds_zip_open(r);
    if (enter_named(r, &zip, POINTS, true))
        ds_read_npy(r);
    else if (!read_axes(r, &zip))
        refuse_choice(r, &zip, POINTS);
    if (enter_named(r, &zip, "faces triangles f", false))
        read_faces(r);
    if (enter_named(r, &zip, "colors colours color rgb", false))
        read_colors(r);
}
