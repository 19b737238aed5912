// A small depth-buffered canvas, with stroked text. It is drawn large and then scaled down.
#ifndef DSES_TOOLS_CANVAS_H
#define DSES_TOOLS_CANVAS_H

#include <stdbool.h>
#include <stdint.h>

struct rgb {
    float r, g, b; // 0 to 255
};

// x runs right and y down, in pixels; z runs away from the eye, in the same unit.
struct spot {
    double x, y, z;
};

struct area {
    int left, top, width, height;
};

struct canvas {
    int width, height;
    struct rgb *colors;
    float *depths;    // infinite where nothing is drawn
    struct area clip; // drawing stays inside
};

bool canvas_open(struct canvas *canvas, int width, int height);
void canvas_close(struct canvas *canvas);

void canvas_fill(struct canvas *canvas, struct area area, struct rgb color);
void canvas_disc(struct canvas *canvas, struct spot center, double radius, struct rgb color);
void canvas_triangle(struct canvas *canvas, const struct spot corners[3], struct rgb color);

// Darkens what lies behind its neighbours within the clip, which shows shape without normals.
void canvas_relief(struct canvas *canvas, int distance, double strength);

// Capitals, digits and a few signs, `size` pixels high from the top left. Returns where it ends.
int canvas_text(struct canvas *canvas, int x, int y, double size, const char *text,
                struct rgb color);

// Writes a PNG of half the width and height. Returns false after complaining.
bool canvas_save(const struct canvas *canvas, const char *path);

struct rgb rgb_mixed(struct rgb from, struct rgb to, double share);

#endif
