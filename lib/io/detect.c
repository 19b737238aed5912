// Tells a file's format: by its content where that says, and otherwise by its name.
#include "io/archive.h"
#include "io/grid.h"
#include "io/image.h"
#include "io/npy.h"
#include "io/text.h"
#include "support/saved_file.h"

static void read_rows(struct reader *r) {
    ds_text_simplify(r);
    if (!ds_read_grid(r))
        ds_read_table(r);
}

static const struct format {
    const char *name;
    void (*read)(struct reader *);
} FORMATS[] = {
    {"ply", ds_read_ply},    {"pcd", ds_read_pcd},     {"off", ds_read_off},
    {"npy", ds_read_npy},    {"npz", ds_read_npz},     {"stl", ds_read_stl},
    {"obj", ds_read_obj},    {"kitti", ds_read_kitti}, {"table", read_rows},
    {"ptx", ds_read_ptx},    {"las", ds_read_las},     {"laz", ds_read_las},
    {"step", ds_read_step},  {"iges", ds_read_iges},   {"gltf", ds_read_gltf},
    {"dae", ds_read_dae},    {"3mf", ds_read_3mf},     {"tiff", ds_read_tiff},
    {"dses", ds_read_saved}, {"e57", ds_read_e57},
};

static const struct {
    const char *name, *magic, *extensions;
} UNREAD[] = {
    {"an FBX file", "Kaydara FBX", "fbx"},
    {"a Draco file", "DRACO", "drc"},
    {"a VTK file", "# vtk DataFile", "vtk vtp vtu"},
    {"a VRML or X3D file", "#VRML", "wrl vrml x3d"},
    {"a Gmsh file", "$MeshFormat", "msh"},
    {"a ROS bag", "#ROSBAG", "bag mcap"},
    {"an HDF5 file", "\x89HDF", "h5 hdf5"},
    {"a MATLAB file", "MATLAB 5.0 MAT", "mat"},
    {"in CloudCompare's own format", "CCB", ""},
    {"an OpenCASCADE BREP file", "DBRep_", "brep"},
    {"in a CAD program's own format", NULL, "sldprt sldasm ipt iam catpart x_t x_b 3dm dwg dxf"},
    {"a bzip2, xz, zstd or 7z archive", NULL, "bz2 xz zst 7z"},
};

static struct span extension_of(const struct reader *r) {
    struct span name = ds_plain_name(r), extension = {name.end, name.end};
    while (extension.at > name.at && !strchr("./", extension.at[-1]))
        extension.at--;
    return extension.at > name.at && extension.at[-1] == '.' ? extension
                                                             : (struct span){name.end, name.end};
}

// Whether one of the first records starts with a word of `list`.
static bool has_keyword(struct reader *r, const char *list, int records) {
    struct span line;
    bool found = false;
    while (!found && records-- > 0 && ds_text_record(r, &line))
        found = ds_word_in(take_word(&line), list);
    start_again(r);
    return found;
}

static struct span first_record(struct reader *r) {
    struct span line = {r->bytes.at, r->bytes.at};
    ds_text_record(r, &line);
    start_again(r);
    return line;
}

static bool starts_as_off(struct span line) {
    struct span word = take_word(&line);
    while (word.at < word.end && is_digit(word.end[-1]))
        word.end--;
    struct span next = take_word(&line);
    return ds_word_in(word, "off coff noff cnoff stoff stcoff stnoff stcnoff") &&
           (!span_size(next) || is_digit(*next.at) || *next.at == '-' ||
            ds_word_is(next, "binary"));
}

// Its lines have 80 columns, and end in the letter of their section and their number.
static bool starts_as_iges(struct span bytes) {
    enum { SECTION_AT = 72, LINE = 80 };
    return span_size(bytes) > LINE && strchr("SG", bytes.at[SECTION_AT]) &&
           (memcmp(bytes.at + SECTION_AT + 1, "      1", 7) == 0 ||
            memcmp(bytes.at + SECTION_AT + 1, "0000001", 7) == 0);
}

// These are told before any decoding of text could change their bytes.
static const char *by_magic(struct reader *r) {
    if (is_saved_model(r->bytes.at, span_size(r->bytes)))
        return "dses";
    if (ds_is_npy(r->bytes))
        return "npy";
    if (starts_with(r->bytes, "ASTM-E57"))
        return "e57";
    if (starts_with(r->bytes, "LASF"))
        return ds_is_laz(r->bytes) ? "laz" : "las";
    if (starts_with(r->bytes, "glTF") && !ds_is_text(r->bytes))
        return "gltf";
    if (ds_is_tiff(r->bytes))
        return "tiff";
    if (!ds_is_zip(r->bytes))
        return ds_is_binary_stl(r->bytes) ? "stl" : NULL;
    if (ds_is_npz(r))
        return "npz";
    if (!ds_is_3mf(r))
        ds_refuse(
            r, DSES_ERROR_FORMAT,
            "this is a zip archive, but not .npz or 3MF; unpack it, or save a workbook as CSV");
    return "3mf";
}

// A title may start with any one keyword, so the formats without a magic number must show two.
static const char *by_content(struct reader *r) {
    enum { HEADER_RECORDS = 16, OBJ_RECORDS = 200, XML_PROLOGUE = 4096 };
    struct span first = first_record(r),
                start = {r->bytes.at, r->bytes.at + MIN(span_size(r->bytes), XML_PROLOGUE)};
    if (has_keyword(r, "ply", 1) && has_keyword(r, "format element comment", HEADER_RECORDS))
        return "ply";
    if (has_keyword(r, "version fields columns", 1) && has_keyword(r, "data type", HEADER_RECORDS))
        return "pcd";
    if (starts_as_off(first))
        return "off";
    if (has_keyword(r, "solid", 1) && has_keyword(r, "facet endsolid", HEADER_RECORDS))
        return "stl";
    if (starts_with(first, "ISO-10303-21"))
        return "step";
    if (starts_as_iges(r->bytes))
        return "iges";
    if (starts_with(first, "<") && find_text(start, "<COLLADA"))
        return "dae";
    if (starts_with(first, "{") && find_text(r->bytes, "\"asset\""))
        return "gltf";
    if (has_keyword(r, "v vn vt f o g s mtllib usemtl", 1) && has_keyword(r, "v", OBJ_RECORDS) &&
        ds_is_text(r->bytes))
        return "obj";
    return ds_is_ptx(r) ? "ptx" : NULL;
}

static void refuse_known_formats(struct reader *r, struct span extension) {
    const char *name = NULL;
    if (starts_with(r->bytes, "version https://git-lfs"))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is a Git LFS pointer; fetch the file with 'git lfs pull'");
    bool exr = starts_with(r->bytes, EXR_MAGIC);
    if (exr || starts_with(r->bytes, PNG_MAGIC) || ds_word_is(extension, "png"))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is %s image, not a cloud or a mesh; a depth image can only be a scan, "
                  "with its camera or its pitch",
                  exr ? "an EXR" : "a PNG");
    for (size_t i = 0; i < COUNT_OF(UNREAD) && !name; i++)
        if ((UNREAD[i].magic && starts_with(r->bytes, UNREAD[i].magic)) ||
            ds_word_in(extension, UNREAD[i].extensions))
            name = UNREAD[i].name;
    if (has_keyword(r, "ncols nrows", 1) && has_keyword(r, "cellsize dx", 8))
        name = "an ESRI grid of heights";
    if (!name && ds_word_is(extension, "json"))
        name = "JSON other than glTF";
    if (name)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this is %s, which dses does not read; convert it to PLY, PCD, STL, OBJ or STEP",
                  name);
}

static const char *by_name(struct reader *r) {
    static const struct {
        const char *extensions, *format;
    } NAMED[] = {{"obj", "obj"},       {"ptx", "ptx"},   {"step stp", "step"},
                 {"iges igs", "iges"}, {"gltf", "gltf"}, {"dae", "dae"}};
    struct span extension = extension_of(r), first = first_record(r);
    refuse_known_formats(r, extension);
    bool text = ds_is_text(r->bytes);
    if (text && ds_word_is(extension, "off") && span_size(first) && is_digit(*first.at))
        return "off"; // its keyword is optional
    if (ds_word_in(extension, "ply pcd off npy npz las laz glb 3mf tif tiff dses e57"))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "line 1: the file does not start with the header of a .%.*s file",
                  SHOW(extension));
    if (ds_word_is(extension, "stl"))
        return "stl";
    for (size_t i = 0; text && i < COUNT_OF(NAMED); i++)
        if (ds_word_in(extension, NAMED[i].extensions))
            return NAMED[i].format;
    if (!text && !ds_word_is(extension, "bin"))
        ds_refuse(r, DSES_ERROR_FORMAT, "this is binary data of a format that dses does not know");
    return text ? "table" : "kitti";
}

const char *ds_read_any(struct reader *r) {
    ds_unpack_gzip(r);
    start_again(r);
    const char *name = by_magic(r);
    if (!name)
        ds_text_decode(r);
    if (span_size(r->bytes) == 0)
        ds_refuse(r, DSES_ERROR_FORMAT, "the file is empty");
    start_again(r);
    name = name ? name : by_content(r);
    name = name ? name : by_name(r);
    const struct format *format = FORMATS;
    while (strcmp(format->name, name) != 0)
        format++;
    format->read(r);
    return format->name;
}
