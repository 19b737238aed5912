// A pinhole camera from text: BOP's and Open3D's JSON, ROS's YAML, or bare numbers. In all of them
// a value follows its key and a colon, so one search for keys serves them all.
#include "io/image.h"
#include "io/text.h"

enum { MATRIX_NUMBERS = 9, MAX_NUMBERS = 16 };

struct numbers {
    double values[MAX_NUMBERS];
    size_t count;
    struct span stop; // the word that ended them, unless that is a key
};

static bool is_name_character(char c) {
    return is_digit(c) || c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z');
}

static bool is_one_of(char c, const char *list) {
    return c && strchr(list, c);
}

static const char *past_comment(const char *c, const char *end) {
    while (c < end && !is_one_of(*c, "\r\n"))
        c++;
    return c;
}

// Finds the next key, and leaves `text` just past its colon. The key is empty at the end.
static struct span take_key(struct span *text) {
    for (const char *c = text->at; c < text->end;) {
        struct span word = {c, c};
        if (*c == '"') { // a string may hold anything
            for (word.at = ++word.end; word.end < text->end && *word.end != '"'; word.end++)
                word.end += *word.end == '\\' && word.end + 1 < text->end;
        } else {
            while (word.end < text->end && is_name_character(*word.end))
                word.end++;
        }
        c = *c == '#' ? past_comment(c, text->end) : MAX(word.end, c + 1);
        while (span_size(word) && c < text->end &&
               (is_blank(*c) || (c == word.end && is_one_of(*c, "\"'"))))
            c++;
        if (span_size(word) && c < text->end && is_one_of(*c, ":=")) {
            text->at = c + 1;
            return word;
        }
    }
    text->at = text->end;
    return (struct span){0};
}

// The numbers that start the text, however they are listed, up to the first other word.
static struct numbers numbers_of(struct span text, bool decimal_commas) {
    struct numbers numbers = {.count = 0};
    for (const char *c = text.at; c < text.end && numbers.count < MAX_NUMBERS;) {
        bool item = *c == '-' && c + 1 < text.end && is_blank(c[1]);
        if (*c == '#' || item || is_one_of(*c, " \t\r\n,;[]()'\"")) {
            c = *c == '#' ? past_comment(c, text.end) : c + 1;
            continue;
        }
        struct span word = {c, c};
        while (word.end < text.end && !is_one_of(*word.end, " \t\r\n;[]()}'\"#") &&
               (*word.end != ',' || decimal_commas))
            word.end++;
        struct span after = {word.end + (word.end < text.end && *word.end == '"'), text.end};
        if (starts_with(after, ":"))
            break;
        if (!ds_parse_number(word, &numbers.values[numbers.count])) {
            numbers.stop = word;
            break;
        }
        numbers.count++;
        c = word.end;
    }
    return numbers;
}

// The numbers under any of `keys`, or under the `data` that follows it. All places must agree.
static struct numbers numbers_under(struct reader *r, struct span text, const char *keys) {
    struct numbers first = {.count = 0};
    for (struct span key; (key = take_key(&text)).at;) {
        if (!ds_word_in(key, keys))
            continue;
        struct numbers next = numbers_of(text, false);
        struct span inner = text;
        for (int tries = 0; !next.count && tries < 4; tries++) // past rows, cols and dt
            if (ds_word_is(take_key(&inner), "data"))
                next = numbers_of(inner, false);
        if (first.count && next.count &&
            (first.count != next.count ||
             memcmp(first.values, next.values, next.count * sizeof *next.values) != 0))
            ds_refuse(
                r, DSES_ERROR_FORMAT,
                "the file has several cameras, which differ in %.*s, and none is named by the "
                "depth image's number",
                SHOW(key));
        first = next.count || !first.count ? next : first;
    }
    return first;
}

static double number_under(struct reader *r, struct span text, const char *keys, double otherwise) {
    struct numbers numbers = numbers_under(r, text, keys);
    return numbers.count ? numbers.values[0] : otherwise;
}

// BOP keeps one entry for each image, under the number that is its file's name.
static struct span entry_of(struct span text, const char *path) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    double wanted, number;
    if (!is_digit(*name) ||
        !ds_parse_number((struct span){name, name + strcspn(name, ".")}, &wanted))
        return text;
    for (struct span rest = text, key; (key = take_key(&rest)).at;) {
        if (!is_digit(*key.at) || !ds_parse_number(key, &number) || number != wanted)
            continue;
        for (struct span entry = rest; (key = take_key(&rest)).at || rest.at == rest.end;)
            if (!key.at || is_digit(*key.at))
                return (struct span){entry.at, key.at ? key.at - 1 : rest.end};
    }
    return text;
}

// Open3D lists a matrix by columns, and the others by rows: the zeros tell which.
static void read_matrix(struct reader *r, struct numbers matrix, double camera[4]) {
    const double *m = matrix.values;
    bool by_rows = m[3] == 0 && m[6] == 0 && m[7] == 0,
         by_columns = m[1] == 0 && m[2] == 0 && m[5] == 0;
    if (matrix.count < MATRIX_NUMBERS && span_size(matrix.stop))
        ds_refuse(r, DSES_ERROR_FORMAT, "the camera has '%.*s' where a number should be",
                  SHOW(matrix.stop));
    if (matrix.count != MATRIX_NUMBERS)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "a camera is fx, fy, cx and cy, or a matrix of nine numbers, but there are %zu",
                  matrix.count);
    if (m[8] != 1 || !(by_rows || by_columns))
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "the matrix is not a pinhole camera's: its last row must be 0 0 1");
    if (m[1] != 0 || m[3] != 0)
        ds_note(r, "the camera's skew is ignored");
    memcpy(camera, (double[]){m[0], m[4], m[by_rows ? 2 : 6], m[by_rows ? 5 : 7]},
           4 * sizeof *camera);
}

static void read_bare(struct reader *r, struct span text, double camera[4]) {
    struct numbers numbers = numbers_of(text, true);
    if (numbers.count != 4 && numbers.count != MATRIX_NUMBERS)
        numbers = numbers_of(text, false);
    if (!numbers.count)
        ds_refuse(r, DSES_ERROR_FORMAT,
                  "there is no camera here: no cam_K, intrinsic_matrix, camera_matrix, K, or fx, "
                  "fy, cx and cy");
    if (numbers.count == 4)
        memcpy(camera, numbers.values, 4 * sizeof *camera);
    else
        read_matrix(r, numbers, camera);
}

static void read_named(struct reader *r, struct span text, double camera[4]) {
    static const char *const KEYS[4] = {"fx", "fy", "cx ppx", "cy ppy"};
    for (int i = 0; i < 4; i++)
        if (isnan(camera[i] = number_under(r, text, KEYS[i], NAN)))
            ds_refuse(r, DSES_ERROR_FORMAT, "the camera has no number for %.2s", KEYS[i]);
}

void ds_read_intrinsics(struct reader *r, void *intrinsics) {
    struct intrinsics *to = intrinsics;
    ds_load_contents(r);
    ds_text_begin(r, "a camera must be text: JSON, YAML or bare numbers");
    r->line = 0;
    struct span text = entry_of(r->rest, to->image_name);
    struct numbers matrix = numbers_under(r, text, "cam_k intrinsic_matrix camera_matrix k");
    if (matrix.count || span_size(matrix.stop))
        read_matrix(r, matrix, to->camera);
    else if (numbers_under(r, text, "fx").count)
        read_named(r, text, to->camera);
    else
        read_bare(r, text, to->camera);
    // Open3D's depth_scale is a divisor, to metres, so only the others' is taken.
    if (!numbers_under(r, text, "intrinsic_matrix").count)
        to->depth_scale = number_under(r, text, "depth_scale", 1);
    // A ROS message has a second width and height, those of its region of interest.
    const char *region = memmem(text.at, span_size(text), "roi:", 4);
    struct span head = {text.at, region ? region : text.end};
    to->width = number_under(r, head, "width image_width", 0);
    to->height = number_under(r, head, "height image_height", 0);
    struct numbers distortion = numbers_under(r, text, "distortion_coefficients d coeffs");
    for (size_t i = 0; i < distortion.count; i++)
        if (distortion.values[i] != 0)
            ds_note(r, "the lens's distortion is ignored: undistort the depth image first");
}
