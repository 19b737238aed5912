#include "canvas.h"

#include <math.h>
#include <stdlib.h>

#include "options.h"
#include "png_file.h"

static const struct rgb BLACK = {0, 0, 0};

bool canvas_open(struct canvas *canvas, int width, int height) {
    size_t pixels = (size_t)width * (size_t)height;
    *canvas = (struct canvas){width,
                              height,
                              calloc(pixels, sizeof(struct rgb)),
                              calloc(pixels, sizeof(float)),
                              {0, 0, width, height}};
    return canvas->colors && canvas->depths;
}

void canvas_close(struct canvas *canvas) {
    free(canvas->colors);
    free(canvas->depths);
}

struct rgb rgb_mixed(struct rgb from, struct rgb to, double share) {
    float s = (float)share;
    return (struct rgb){from.r + s * (to.r - from.r), from.g + s * (to.g - from.g),
                        from.b + s * (to.b - from.b)};
}

void canvas_fill(struct canvas *canvas, struct area area, struct rgb color) {
    for (int y = area.top; y < area.top + area.height; y++) {
        for (int x = area.left; x < area.left + area.width; x++) {
            canvas->colors[y * canvas->width + x] = color;
            canvas->depths[y * canvas->width + x] = INFINITY;
        }
    }
}

static int within(double value, int low, int high) {
    return value > low ? (value < high ? (int)value : high) : low;
}

// The pixels of the clip between two corners.
static struct area clipped(const struct canvas *canvas, struct spot low, struct spot high) {
    struct area clip = canvas->clip;
    int left = within(ceil(low.x), clip.left, clip.left + clip.width);
    int top = within(ceil(low.y), clip.top, clip.top + clip.height);
    return (struct area){left, top, within(high.x + 1, left, clip.left + clip.width) - left,
                         within(high.y + 1, top, clip.top + clip.height) - top};
}

static void plot(struct canvas *canvas, int x, int y, double depth, struct rgb color) {
    int at = y * canvas->width + x;
    if (depth <= canvas->depths[at]) {
        canvas->depths[at] = (float)fmax(depth, -1e30);
        canvas->colors[at] = color;
    }
}

void canvas_disc(struct canvas *canvas, struct spot c, double radius, struct rgb color) {
    struct area box = clipped(canvas, (struct spot){c.x - radius, c.y - radius, 0},
                              (struct spot){c.x + radius, c.y + radius, 0});
    for (int y = box.top; y < box.top + box.height; y++) {
        for (int x = box.left; x < box.left + box.width; x++) {
            double distance2 = (x - c.x) * (x - c.x) + (y - c.y) * (y - c.y);
            if (distance2 <= radius * radius) // slightly domed, so that neighbours meet halfway
                plot(canvas, x, y, c.z + 0.5 * distance2 / radius, color);
        }
    }
}

void canvas_triangle(struct canvas *canvas, const struct spot corners[3], struct rgb color) {
    struct spot a = corners[0], b = corners[1], c = corners[2];
    double area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    struct area box =
        clipped(canvas, (struct spot){fmin(fmin(a.x, b.x), c.x), fmin(fmin(a.y, b.y), c.y), 0},
                (struct spot){fmax(fmax(a.x, b.x), c.x), fmax(fmax(a.y, b.y), c.y), 0});
    for (int y = box.top; area != 0 && y < box.top + box.height; y++) {
        for (int x = box.left; x < box.left + box.width; x++) {
            double u = ((x - a.x) * (c.y - a.y) - (y - a.y) * (c.x - a.x)) / area;
            double v = ((y - a.y) * (b.x - a.x) - (x - a.x) * (b.y - a.y)) / area;
            if (u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9)
                plot(canvas, x, y, a.z + u * (b.z - a.z) + v * (c.z - a.z), color);
        }
    }
}

void canvas_relief(struct canvas *canvas, int distance, double strength) {
    static const int AROUND[8][2] = {{1, 0},  {1, 1},   {0, 1},  {-1, 1},
                                     {-1, 0}, {-1, -1}, {0, -1}, {1, -1}};
    const double steepest = 4; // slopes beyond this are edges, which all get the same shadow
    struct area clip = canvas->clip;
    for (int y = clip.top; y < clip.top + clip.height; y++) {
        for (int x = clip.left; x < clip.left + clip.width; x++) {
            int at = y * canvas->width + x;
            double shadow = 0;
            for (int i = 0; i < 8 && isfinite(canvas->depths[at]); i++) {
                int nx = within(x + distance * AROUND[i][0], clip.left, clip.left + clip.width - 1);
                int ny = within(y + distance * AROUND[i][1], clip.top, clip.top + clip.height - 1);
                double slope = (canvas->depths[at] - canvas->depths[ny * canvas->width + nx]) /
                               (double)distance;
                shadow += slope > 0 ? (slope < steepest ? slope : steepest) / 8 : 0;
            }
            canvas->colors[at] = rgb_mixed(BLACK, canvas->colors[at], 1 / (1 + strength * shadow));
        }
    }
}

// Each glyph is strokes through a grid 5 wide and 7 high, as pairs of digits; spaces lift the pen.
static const char *strokes_of(char c) {
    static const char *const GLYPHS[128] = {
        ['A'] = "062046 1434",
        ['B'] = "0006364544330333424130 0030",
        ['C'] = "4130100105163645",
        ['D'] = "00063645413000",
        ['E'] = "40000646 0333",
        ['F'] = "400006 0333",
        ['G'] = "41301001051636454323",
        ['H'] = "0006 4046 0343",
        ['I'] = "1030 2026 1636",
        ['L'] = "000646",
        ['M'] = "0600234046",
        ['N'] = "06004640",
        ['O'] = "100105163645413010",
        ['P'] = "06003041423303",
        ['Q'] = "100105163645413010 2446",
        ['R'] = "06003041423303 2346",
        ['S'] = "413010010213334445361605",
        ['T'] = "0040 2026",
        ['U'] = "000516364540",
        ['0'] = "100105163645413010",
        ['1'] = "112026 1636",
        ['2'] = "01103041420646",
        ['3'] = "01103041423323334445361605",
        ['4'] = "36300444",
        ['5'] = "4000023243453606",
        ['6'] = "301001051636454433 3303",
        ['7'] = "004016",
        ['8'] = "13020110304142331304051636454433",
        ['9'] = "1636454130100102134342",
        ['#'] = "1016 3036 0242 0444",
        [':'] = "2222 2525",
        ['%'] = "4006 0010110100 3545463635",
        ['.'] = "2626",
        ['-'] = "1333",
        ['+'] = "0343 2125",
    };
    int index = c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c & 127;
    return GLYPHS[index] ? GLYPHS[index] : "";
}

int canvas_text(struct canvas *canvas, int x, int y, double size, const char *text,
                struct rgb color) {
    enum { DOTS_PER_STROKE = 32 };
    double unit = size / 6, left = x;
    for (; *text; text++, left += 6 * unit) {
        for (const char *s = strokes_of(*text); s[0] && s[2]; s += s[2] == ' ' ? 3 : 2) {
            for (int dot = 0; s[2] != ' ' && dot <= DOTS_PER_STROKE; dot++) {
                double along = (double)dot / DOTS_PER_STROKE;
                struct spot at = {left + unit * (s[0] - '0' + along * (s[2] - s[0])),
                                  y + unit * (s[1] - '0' + along * (s[3] - s[1])), -INFINITY};
                canvas_disc(canvas, at, 0.45 * unit, color);
            }
        }
    }
    return (int)left;
}

bool canvas_save(const struct canvas *canvas, const char *path) {
    size_t width = (size_t)canvas->width / 2, height = (size_t)canvas->height / 2;
    uint8_t *bytes = malloc(3 * width * height);
    for (size_t i = 0; bytes && i < width * height; i++) {
        const struct rgb *upper =
            &canvas->colors[2 * (i / width * (size_t)canvas->width + i % width)];
        const struct rgb *lower = upper + canvas->width;
        struct rgb mean =
            rgb_mixed(rgb_mixed(upper[0], upper[1], 0.5), rgb_mixed(lower[0], lower[1], 0.5), 0.5);
        bytes[3 * i] = (uint8_t)mean.r;
        bytes[3 * i + 1] = (uint8_t)mean.g;
        bytes[3 * i + 2] = (uint8_t)mean.b;
    }
    bool saved = bytes ? save_png(path, &(struct png_pixels){bytes, width, height, RGB_BYTES})
                       : complain("out of memory");
    free(bytes);
    return saved;
}
