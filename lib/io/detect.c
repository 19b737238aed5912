// Tells a file's format: by its content where that says, and otherwise by its name.
#include "io/text.h"

static const struct format {
    const char *name;
    void (*read)(struct reader *);
} FORMATS[] = {
    {"ply", ds_read_ply},     {"pcd", ds_read_pcd},     {"off", ds_read_off},
    {"npy", ds_read_npy},     {"stl", ds_read_stl},     {"obj", ds_read_obj},
    {"kitti", ds_read_kitti}, {"table", ds_read_table}, {"ptx", ds_read_ptx},
};

static const struct {
    const char *name, *magic, *extensions;
} UNREAD[] = {
    {"a LAS or LAZ file", "LASF", "las laz"},
    {"an E57 file", "ASTM-E57", "e57"},
    {"a STEP file", "ISO-10303-21", "step stp"},
    {"a glTF file", "glTF", "gltf glb"},
    {"an IGES file", NULL, "iges igs"},
    {"an FBX file", "Kaydara FBX", "fbx"},
    {"a Draco file", "DRACO", "drc"},
    {"a VTK file", "# vtk DataFile", "vtk vtp"},
    {"a ROS bag", "#ROSBAG", "bag mcap"},
    {"an HDF5 file", "\x89HDF", "h5 hdf5"},
    {"a zip archive (such as .npz, .3mf or .xlsx)", "PK\3\4", "zip npz 3mf xlsx"},
    {"a gzip archive", "\x1f\x8b\x08", "gz"},
};

static struct span extension_of(const char *name) {
    const char *dot = strrchr(name, '.'), *end = name + strlen(name);
    return (struct span){dot && !strchr(dot, '/') ? dot + 1 : end, end};
}

// Whether one of the first records starts with a word of `list`.
static bool has_keyword(struct reader *r, const char *list, int records) {
    struct span line;
    bool found = false;
    while (!found && records-- > 0 && ds_text_record(r, &line))
        found = ds_word_in(take_word(&line), list);
    r->rest = r->bytes;
    r->line = 0;
    return found;
}

static bool starts_as_off(struct reader *r) {
    struct span line = {0}, word;
    ds_text_record(r, &line);
    r->rest = r->bytes;
    r->line = 0;
    for (word = take_word(&line); word.at < word.end && is_digit(word.end[-1]);)
        word.end--;
    struct span next = take_word(&line);
    return ds_word_in(word, "off coff noff cnoff stoff stcoff stnoff stcnoff") &&
           (!span_size(next) || is_digit(*next.at) || *next.at == '-' ||
            ds_word_is(next, "binary"));
}

// A title may start with any one keyword, so the formats without a magic number must show two.
static const char *by_content(struct reader *r) {
    enum { HEADER_RECORDS = 16, OBJ_RECORDS = 200 };
    if (starts_with(r->bytes, "\x93NUMPY"))
        return "npy";
    if (has_keyword(r, "ply", 1) && has_keyword(r, "format element comment", HEADER_RECORDS))
        return "ply";
    if (has_keyword(r, "version fields columns", 1) && has_keyword(r, "data type", HEADER_RECORDS))
        return "pcd";
    if (starts_as_off(r))
        return "off";
    if (has_keyword(r, "solid", 1) && has_keyword(r, "facet endsolid", HEADER_RECORDS))
        return "stl";
    if (has_keyword(r, "v vn vt f o g s mtllib usemtl", 1) && has_keyword(r, "v", OBJ_RECORDS) &&
        ds_is_text(r->bytes))
        return "obj";
    return ds_is_ptx(r) ? "ptx" : NULL;
}

static void refuse_known_formats(struct reader *r, struct span extension) {
    bool json_scene =
        starts_with(r->bytes, "{") && memmem(r->bytes.at, span_size(r->bytes), "\"asset\"", 7);
    if (starts_with(r->bytes, "\x89PNG") || ds_word_is(extension, "png"))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is a PNG image, not a cloud or a mesh; a depth image can only be a scan, "
                  "with its camera");
    for (size_t i = 0; i < COUNT_OF(UNREAD); i++)
        if ((UNREAD[i].magic && starts_with(r->bytes, UNREAD[i].magic)) ||
            ds_word_in(extension, UNREAD[i].extensions) ||
            (json_scene && strstr(UNREAD[i].name, "glTF")))
            ds_refuse(r, DSES_ERROR_FORMAT,
                      "this is %s, which dses does not read; convert it to PLY, PCD, STL or OBJ",
                      UNREAD[i].name);
}

static const char *by_name(struct reader *r) {
    struct span extension = extension_of(r->name);
    refuse_known_formats(r, extension);
    bool text = ds_is_text(r->bytes);
    if (ds_word_in(extension, "ply pcd off npy"))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "line 1: the file does not start with the header of a .%.*s file",
                  SHOW(extension));
    if (ds_word_is(extension, "stl"))
        return "stl";
    if (text)
        return ds_word_is(extension, "obj")   ? "obj"
               : ds_word_is(extension, "ptx") ? "ptx"
                                              : "table";
    if (!ds_word_is(extension, "bin"))
        ds_refuse(r, DSES_ERROR_FORMAT, "this is binary data of a format that dses does not know");
    return "kitti";
}

const char *ds_read_any(struct reader *r) {
    bool binary_stl = ds_is_binary_stl(r->bytes);
    if (!binary_stl)
        ds_text_decode(r);
    if (span_size(r->bytes) == 0)
        ds_refuse(r, DSES_ERROR_FORMAT, "the file is empty");
    r->rest = r->bytes;
    const char *name = binary_stl ? "stl" : by_content(r);
    name = name ? name : by_name(r);
    const struct format *format = FORMATS;
    while (strcmp(format->name, name) != 0)
        format++;
    format->read(r);
    return format->name;
}
