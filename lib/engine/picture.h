// A colour picture and a model's colours, laid out for the kernels.
#ifndef DSES_ENGINE_PICTURE_H
#define DSES_ENGINE_PICTURE_H

#include "support/common.h"

enum {
    CHROMA_UNIT = 100, // steps in a chroma of 1; none is over 0.91
    CHROMA_BINS = 16,  // along each axis of a histogram
    EDGE_UNIT = 64,    // steps in an edge strength of 1
    COLOR_KNOWN = 255, // the top byte of a colour code
};

// Added to a colour's mean level, so that its chroma fades to grey in the dark, where hue is noise.
#define DARK_LEVEL 30.0f

// Cameras differ most in how saturated they make strong colours, so large chromas are compressed.
#define SATURATION 0.7f

// Four bytes, from the lowest: two opponent chromas above 128, which brightness does not change;
// the root of the brightness, in which shading is nearly a sum; and COLOR_KNOWN. Levels are to 255.
static inline uint32_t color_code(float red, float green, float blue) {
    float mean = (red + green + blue) * (1.0f / 3), a = red - green, b = (red + green) / 2 - blue;
    float scale = CHROMA_UNIT / (mean + DARK_LEVEL + SATURATION * sqrtf(a * a + b * b));
    int32_t first = (int32_t)(a * scale + 128.5f), second = (int32_t)(b * scale + 128.5f);
    return (uint32_t)(first | second << 8 | (int32_t)sqrtf(255 * mean) << 16) |
           (uint32_t)COLOR_KNOWN << 24;
}

static inline size_t chroma_bin(uint32_t code) {
    return (code >> 4 & 15) + CHROMA_BINS * (code >> 12 & 15);
}

// Each list has an item for each pixel of a depth map, and then a 0 for all beyond the frame.
struct picture {
    const uint32_t *colors; // codes, with 0 for unknown; NULL if no model has colours
    // Two signed bytes: an edge's strength times the cosine, and the sine, of twice the angle of
    // its normal. The strength is the contrast over that of the surroundings: 2 at most.
    const uint16_t *edges;
    bool is_grey;       // then chroma is no evidence
    float shift[2];     // from a pixel of the depth to where the picture shows it
    bool is_misaligned; // the depth has many steps, and its edges lie on none
    float usual;        // the strength that a line meets by chance
    float alignment;    // from 0 to 1: how surely its edges lie on those of the depth
};

// The first or the second of an edge's two signed bytes.
static inline int32_t edge_byte(uint16_t edge, int byte) {
    return (edge >> 8 * byte & 127) - (edge >> 8 * byte & 128);
}

// What the picture shows at a view's points.
enum picture_kind {
    // Sums over the edges that the depth does not cover, in lengths of the contour. An edge's
    // strength is that of a parallel one near it in the picture, less the usual; and its gain is
    // over the strength a few pixels to one side. All are multiplied by the alignment.
    OUTLINE_LENGTH, // on the contour, where the depth does not continue across it
    OUTLINE_STRENGTH,
    OUTLINE_GAIN,
    SEAM_LENGTH, // on the contour, where it does
    SEAM_STRENGTH,
    SEAM_GAIN,
    CREASE_LENGTH, // inside the contour
    CREASE_STRENGTH,
    CREASE_GAIN,
    EDGE_CENTERED, // for all three, what the strength gains right on the edge
    // Over the surface points that the depth does not rule out:
    COLOR_COMPARED,   // their share
    COLOR_CONTRAST,   // how much the model's colours vary there, from 0 to 1
    COLOR_CHROMA,     // the correlation of the model's chroma with the picture's
    COLOR_BRIGHTNESS, // and of their brightness, once shading is taken out of both
    COLOR_AGREEMENT,  // the share at which the two chromas are alike, beyond chance
    PICTURE_KINDS
};

#endif
