#include "io/calibration.h"

#include "support/lens.h"

#define MATRIX_KEYS                                                                                \
    "cam_k intrinsic_matrix camera_matrix k cameramatrix camera_mat mtx intrinsics intrinsic"
#define DISTORTION_KEYS                                                                            \
    "distortion_coefficients d coeffs dist_coeffs distcoeffs distortion_coeffs dist distortion"
// The names of Brown and Conrady's model, and of none.
#define KNOWN_MODELS                                                                               \
    "plumb_bob rational_polynomial radtan radial-tangential brown_conrady none opencv pinhole "    \
    "distortion.brown_conrady distortion.none"

enum { MAX_SIBLINGS = 256 }; // a map with more lists cameras, and has no settings for them

// The map that holds a camera's matrix, or its fx.
struct entry {
    struct reader *r;
    const struct node *root, *map;
    bool alone; // under the root
};

struct calibration {
    double camera[4], distortion[LENS_COEFFICIENTS], depth_scale;
    double size[2]; // of its image; zeros unless the file states it
};

static bool holds_camera(const struct reader *r, const struct node *node) {
    struct number_list matrix = ds_node_numbers(r, ds_child(r, node, MATRIX_KEYS));
    return node_at(r, node->value) == node &&
           (matrix.count || matrix.stop.at || ds_node_numbers(r, ds_child(r, node, "fx")).count);
}

// A ROS message has a second width and height, those of its region of interest.
static const struct node *descendant(const struct reader *r, const struct node *of,
                                     const char *keys) {
    for (const struct node *node = of + 1; node < node_at(r, of->end); node++)
        if (ds_word_in(node_key(r, node), keys) &&
            !ds_word_is(node_key(r, node_at(r, node->parent)), "roi"))
            return node;
    return NULL;
}

// The nearest setting with one of the keys: beside the matrix, under it, or above it.
static const struct node *setting(const struct entry *e, const char *keys) {
    const struct node *found = ds_child(e->r, e->map, keys);
    found = found ? found : descendant(e->r, e->map, keys);
    for (const struct node *map = e->map; !found && map > e->root;) {
        const struct node *child = NULL;
        map = node_at(e->r, map->parent);
        for (size_t i = 0; !found && i < MAX_SIBLINGS && (child = ds_next_child(e->r, map, child));
             i++)
            found = ds_word_in(node_key(e->r, child), keys) ? child : NULL;
    }
    return found || !e->alone ? found : descendant(e->r, e->root, keys);
}

static double number_of(struct reader *r, const struct node *node, double otherwise) {
    struct number_list numbers = ds_node_numbers(r, node);
    if (!numbers.count && numbers.stop.at && !ds_word_in(numbers.stop, "null none ~"))
        ds_refuse(r, DSES_ERROR_FORMAT, "the camera's %.*s is '%.*s', which is not a number",
                  SHOW(node_key(r, node)), SHOW(numbers.stop));
    return numbers.count ? numbers.values[0] : otherwise;
}

static void expect_numbers(struct reader *r, struct number_list numbers) {
    if (numbers.stop.at)
        ds_refuse(r, DSES_ERROR_FORMAT, "the camera has '%.*s' where a number should be",
                  SHOW(numbers.stop));
}

// Open3D lists a matrix by columns, and the others by rows: the zeros tell which. The fourth column
// of a wider matrix places the camera in a stereo rig, and does not change its image.
void ds_take_pinhole(struct reader *r, struct number_list numbers, double camera[4]) {
    size_t count = numbers.count, columns = count == 9 ? 3 : 4;
    if (count == 4) {
        memcpy(camera, numbers.values, 4 * sizeof *camera);
        return;
    }
    if (count != 9 && count != 12 && count != 16) {
        expect_numbers(r, numbers);
        ds_refuse(
            r, DSES_ERROR_FORMAT,
            "a camera is fx, fy, cx and cy, or a matrix of 9, 12 or 16 numbers, but there are "
            "%zu",
            count);
    }
    double m[9];
    for (size_t i = 0; i < 9; i++)
        m[i] = numbers.values[i / 3 * columns + i % 3];
    bool by_rows = m[3] == 0 && m[6] == 0 && m[7] == 0,
         by_columns = m[1] == 0 && m[2] == 0 && m[5] == 0;
    if (m[8] != 1 || !(by_rows || by_columns))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the matrix is not a pinhole camera's: its last row must be 0 0 1");
    if (m[1] != 0 || m[3] != 0)
        ds_note(r, "the camera's skew is ignored");
    memcpy(camera, (double[]){m[0], m[4], m[by_rows ? 2 : 6], m[by_rows ? 5 : 7]},
           4 * sizeof *camera);
}

static void read_pinhole(const struct entry *e, double camera[4]) {
    static const char *const KEYS[4] = {"fx", "fy", "cx ppx", "cy ppy"};
    struct number_list matrix = ds_node_numbers(e->r, ds_child(e->r, e->map, MATRIX_KEYS));
    if (matrix.count || matrix.stop.at) {
        if (matrix.count <= 4)
            expect_numbers(e->r, matrix);
        ds_take_pinhole(e->r, matrix, camera);
        return;
    }
    for (int i = 0; i < 4; i++)
        if (isnan(camera[i] = number_of(e->r, setting(e, KEYS[i]), NAN)))
            ds_refuse(e->r, DSES_ERROR_FORMAT, "the camera has no number for %.2s", KEYS[i]);
}

// Returns false unless it is ROS's P. An uncalibrated camera has zeros there.
static bool read_projection(const struct entry *e, double camera[4]) {
    struct number_list p = ds_node_numbers(e->r, setting(e, "projection_matrix p"));
    if (p.count != 12 || p.values[10] != 1 || p.values[4] != 0 || p.values[8] != 0 ||
        p.values[9] != 0)
        return false;
    ds_take_pinhole(e->r, p, camera);
    return true;
}

static struct number_list read_coefficients(const struct entry *e) {
    static const char *const KEYS[LENS_COEFFICIENTS] = {"k1", "k2", "p1", "p2",
                                                        "k3", "k4", "k5", "k6"};
    struct number_list list = ds_node_numbers(e->r, setting(e, DISTORTION_KEYS));
    if (list.count)
        return list;
    for (list.count = 0; list.count < LENS_COEFFICIENTS; list.count++)
        list.values[list.count] = number_of(e->r, setting(e, KEYS[list.count]), 0);
    return list;
}

// The name of its lens model if that is not one that the library has; or an empty span.
static struct span other_model(const struct entry *e) {
    static const char FISHEYE[] = "fisheye";
    const struct node *node = setting(e, "distortion_model distortion_type model");
    struct span name = node ? node_text(e->r, node) : (struct span){0};
    if (number_of(e->r, setting(e, "fisheye_model"), 0) != 0)
        return (struct span){FISHEYE, FISHEYE + strlen(FISHEYE)};
    // A bare "model" is as often the product's name.
    bool is_lens = node && (!ds_word_is(node_key(e->r, node), "model") ||
                            find_text(name, "brown") || find_text(name, "kannala") ||
                            find_text(name, "theta") || find_text(name, "fisheye"));
    return is_lens && !ds_word_in(name, KNOWN_MODELS) ? name : (struct span){0};
}

static void apply_distortion(const struct entry *e, struct number_list list,
                             struct calibration *c) {
    struct span model = other_model(e);
    bool any = false, thin_prism = false;
    for (size_t i = 0; i < MIN(list.count, MAX_LISTED_NUMBERS); i++)
        *(i < LENS_COEFFICIENTS ? &any : &thin_prism) |= list.values[i] != 0;
    // With no coefficients, only a fisheye is not a pinhole.
    if (span_size(model) && (any || !find_text(model, "brown")))
        ds_refuse(
            e->r, DSES_ERROR_FORMAT,
            "the lens model is '%.*s', and dses applies only OpenCV's standard one (plumb_bob, "
            "radtan); rectify the image first",
            SHOW(model));
    if (thin_prism)
        ds_refuse(e->r, DSES_ERROR_FORMAT,
                  "the lens has thin-prism or tilt terms, which dses does not apply; rectify the "
                  "image first");
    if (any && list.count < 4)
        ds_refuse(e->r, DSES_ERROR_FORMAT,
                  "the distortion has %zu coefficients; it needs k1, k2, p1 and p2", list.count);
    if (any)
        expect_numbers(e->r, list);
    memcpy(c->distortion, list.values, MIN(list.count, LENS_COEFFICIENTS) * sizeof(double));
}

static void read_lens(const struct entry *e, int32_t lens, struct calibration *c) {
    struct number_list list = read_coefficients(e);
    double projection[4];
    bool distorts = false, differs = false, has_projection = read_projection(e, projection);
    for (size_t i = 0; i < MIN(list.count, MAX_LISTED_NUMBERS); i++)
        distorts |= list.values[i] != 0;
    for (int i = 0; has_projection && i < 4; i++)
        differs |= fabs(projection[i] - c->camera[i]) > 0.01;
    if (lens == DSES_LENS_RAW)
        apply_distortion(e, list, c);
    else if (lens == DSES_LENS_RECTIFIED && has_projection)
        memcpy(c->camera, projection, sizeof projection);
    else if (lens == DSES_LENS_RECTIFIED && distorts)
        ds_note(e->r, "it has no projection matrix, so the rectified image is taken to have its "
                      "camera matrix");
    else if (distorts || differs)
        ds_note(e->r,
                "the %s is ignored: say --raw if the image is as the lens gave it, or --rectified "
                "if it has been undistorted",
                distorts ? "lens's distortion" : "projection matrix");
}

static void read_size(const struct entry *e, double size[2]) {
    struct number_list both = ds_node_numbers(e->r, setting(e, "resolution image_size imagesize"));
    size[0] =
        number_of(e->r, setting(e, "width image_width"), both.count == 2 ? both.values[0] : 0);
    size[1] =
        number_of(e->r, setting(e, "height image_height"), both.count == 2 ? both.values[1] : 0);
}

static bool fits_image(const struct calibration *c, const dses_scene *scene) {
    return !(c->size[0] > 0 && c->size[1] > 0) || !scene->width ||
           (c->size[0] == (double)scene->width && c->size[1] == (double)scene->height);
}

// As ROS's image_geometry does: the region is cut out, and then binned.
static void crop_and_bin(const struct entry *e, struct calibration *c) {
    static const char *const KEYS[2][3] = {{"x_offset", "width", "binning_x"},
                                           {"y_offset", "height", "binning_y"}};
    const struct node *region = setting(e, "roi");
    for (int axis = 0; axis < 2; axis++) {
        double offset = number_of(e->r, ds_child(e->r, region, KEYS[axis][0]), 0),
               side = number_of(e->r, ds_child(e->r, region, KEYS[axis][1]), 0),
               binning = fmax(number_of(e->r, setting(e, KEYS[axis][2]), 1), 1);
        c->camera[axis] /= binning;
        c->camera[2 + axis] = (c->camera[2 + axis] - offset) / binning;
        c->size[axis] = floor((side > 0 ? side : c->size[axis]) / binning);
    }
}

struct attempt {
    struct entry entry;
    const struct camera_request *request;
    struct calibration calibration;
};

static void read_calibration(struct reader *r, void *argument) {
    struct attempt *attempt = argument;
    const struct entry *e = &attempt->entry;
    const struct camera_request *request = attempt->request;
    struct calibration c = {.depth_scale = request->scene->depth_scale};
    read_pinhole(e, c.camera);
    read_lens(e, request->lens, &c);
    read_size(e, c.size);
    if (!request->scene->width || !(c.size[0] > 0) || !fits_image(&c, request->scene))
        crop_and_bin(e, &c);
    // Open3D's depth_scale is a divisor, to metres, so only the others' is taken.
    if (!ds_child(r, e->map, "intrinsic_matrix"))
        c.depth_scale = number_of(r, setting(e, "depth_scale"), c.depth_scale);
    attempt->calibration = c;
}

// BOP keeps one entry for each image, under the number that is its file's name. Kalibr's are cam0,
// cam1 and so on. Returns the root if no key is the image's name.
static const struct node *named_entry(const struct reader *r, const struct node *root,
                                      const char *path) {
    const char *name = !path ? "" : strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    struct span stem = {name, name + strcspn(name, ".")};
    double wanted = NAN, number;
    if (is_digit(*name) && !ds_parse_number(stem, &wanted))
        wanted = NAN;
    for (const struct node *node = root; span_size(stem) && node < node_at(r, root->end); node++) {
        struct span key = node_key(r, node);
        bool named = isnan(wanted) ? starts_with(key, "cam") && ds_same_word(key, stem)
                                   : ds_parse_number(key, &number) && number == wanted;
        for (const struct node *own = node; named && own < node_at(r, node->end); own++)
            if (holds_camera(r, own))
                return node;
    }
    return root;
}

static bool are_same(const struct calibration *a, const struct calibration *b) {
    bool same = a->depth_scale == b->depth_scale;
    for (int i = 0; i < LENS_COEFFICIENTS; i++)
        same &= a->camera[i % 4] == b->camera[i % 4] && a->distortion[i] == b->distortion[i];
    return same;
}

bool ds_take_camera(struct reader *r, const struct node *root,
                    const struct camera_request *request) {
    dses_scene *scene = request->scene;
    root = node_at(r, root->value);
    const struct node *first = named_entry(r, root, request->image_name),
                      *end = node_at(r, first->end);
    size_t count = 0, fitting = 0;
    for (const struct node *node = root; node < node_at(r, root->end); node++)
        count += holds_camera(r, node);
    struct calibration chosen = {0};
    for (const struct node *node = first; node < end; node++) {
        if (!holds_camera(r, node))
            continue;
        struct attempt attempt = {{r, root, node, count == 1}, request, {.depth_scale = 0}};
        bool read = ds_reader_try(r, read_calibration, &attempt);
        if (!read && (count == 1 || first != root))
            ds_reader_rethrow(r);
        struct calibration own = attempt.calibration;
        bool fits = fits_image(&own, scene);
        if (!read || (fits && fitting && !are_same(&own, &chosen)))
            ds_refuse(r, DSES_ERROR_FORMAT,
                      "the file has several cameras, which differ, and none has the depth image's "
                      "name or number for its key");
        chosen = fitting ? chosen : own;
        fitting += fits;
    }
    if (!count)
        return false;
    if (!fitting)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the camera is for %g x %g pixels, but the depth image is %zu x %zu",
                  chosen.size[0], chosen.size[1], scene->width, scene->height);
    memcpy(scene->camera, chosen.camera, sizeof scene->camera);
    memcpy(scene->distortion, chosen.distortion, sizeof scene->distortion);
    scene->depth_scale = chosen.depth_scale;
    return true;
}
