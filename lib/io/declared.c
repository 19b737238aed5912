#include "io/declared.h"

#include "io/document.h"
#include "io/scalar.h"

// These change only looks, or assimp reads them, or it refuses them itself.
static bool is_harmless(struct span extension) {
    static const char *const STARTS[] = {"KHR_materials_", "KHR_texture_", "EXT_texture_",
                                         "KHR_lights_",    "EXT_lights_",  "KHR_technique",
                                         "KHR_draco_",     "KHR_binary_",  "MSFT_texture_"};
    for (size_t i = 0; i < COUNT_OF(STARTS); i++)
        if (starts_with(extension, STARTS[i]))
            return true;
    return false;
}

static const struct node *first_in(const struct reader *r, const struct node *list) {
    return list ? ds_next_child(r, list, NULL) : NULL;
}

static void check_extensions(struct reader *r, const struct node *list, bool required) {
    for (const struct node *item = first_in(r, list); item; item = ds_next_child(r, list, item)) {
        struct span name = node_text(r, item);
        if (required ? !is_harmless(name)
                     : ds_word_in(name, "khr_mesh_quantization ext_mesh_gpu_instancing"))
            ds_refuse(r, DSES_ERROR_FORMAT,
                      "it needs the glTF extension %.*s, which dses does not read; export it "
                      "without (for gltfpack, with -noq and no -c or -mi)",
                      SHOW(name));
        if (ds_word_in(name, "khr_node_visibility cesium_rtc web3d_quantized_attributes"))
            ds_note(r, "its extension %.*s is not read", SHOW(name));
    }
}

// Both meshes and nodes may have weights.
static void check_morph_weights(struct reader *r, const struct node *list) {
    for (const struct node *item = first_in(r, list); item; item = ds_next_child(r, list, item)) {
        const struct node *weights = ds_child(r, item, "weights");
        for (const struct node *w = first_in(r, weights); w; w = ds_next_child(r, weights, w)) {
            double weight;
            if (ds_parse_number(node_text(r, w), &weight) && weight != 0)
                ds_note(r, "its morph weights are not applied, so this is the base shape");
        }
    }
}

static void parse_json(struct reader *r, void *unused) {
    enum { LENGTH_AT = 12, JSON_AT = 20 }; // in a GLB
    struct span json = r->bytes;
    (void)unused;
    if (starts_with(json, "glTF") && span_size(json) > JSON_AT) {
        size_t length = (size_t)ds_scalar_read(UINT32, json.at + LENGTH_AT, false);
        json.at += JSON_AT;
        json.end = json.at + strnlen(json.at, MIN(length, span_size(json)));
    }
    ds_parse_yaml(r, json);
}

void ds_check_gltf(struct reader *r) {
    bool parsed = ds_reader_try(r, parse_json, NULL);
    start_again(r);
    if (!parsed) { // assimp says what is wrong with it, if anything is
        r->failure = (struct failure){0};
        ds_note(r, "its JSON could not be checked for extensions that change the shape");
        return;
    }
    const struct node *root = first_in(r, node_at(r, 0));
    if (!root)
        return;
    check_extensions(r, ds_child(r, root, "extensionsrequired"), true);
    check_extensions(r, ds_child(r, root, "extensionsused"), false);
    check_morph_weights(r, ds_child(r, root, "meshes"));
    check_morph_weights(r, ds_child(r, root, "nodes"));
}

// The first model file that is the first argument of an `entity`; or an empty name.
static struct span model_named_by(struct span text, const char *entity) {
    static const char *const ENDINGS[] = {".stp", ".step", ".stpz", ".igs", ".iges", ".jt"};
    for (const char *open, *close;
         (text.at = find_text(text, entity)) && (open = span_find(text, '\'')) &&
         (close = span_find((struct span){open + 1, text.end}, '\''));
         text.at = close)
        for (size_t i = 0; i < COUNT_OF(ENDINGS); i++)
            if (ds_ends_with((struct span){open + 1, close}, ENDINGS[i]))
                return (struct span){open + 1, close};
    return (struct span){text.end, text.end};
}

void ds_check_step(struct reader *r) {
    struct span name = model_named_by(r->bytes, "DOCUMENT_FILE");
    if (!span_size(name))
        name = model_named_by(r->bytes, "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT");
    if (!span_size(name))
        return;
    if (!find_text(r->bytes, "_SHELL")) // every solid and every surface model has one
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "this assembly keeps its parts in external files, such as '%.*s', which are not "
                  "read; export it as one file, or give a part's own",
                  SHOW(name));
    ds_note(r, "it refers to external files, such as '%.*s', whose parts are left out", SHOW(name));
}

// The last line is the Terminate section: it ends in the letter T and its number.
void ds_check_iges(struct reader *r) {
    const char *end = r->bytes.end;
    while (end > r->bytes.at && ((uint8_t)end[-1] <= ' ' || is_digit(end[-1])))
        end--;
    if (end == r->bytes.at || end[-1] != 'T')
        ds_refuse(r, DSES_ERROR_FORMAT, "the IGES file has no Terminate section; it is cut short");
}
