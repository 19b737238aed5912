// Solids as signed distance functions: primitives that are added or cut away, in order.
#ifndef DSES_SOLIDS_H
#define DSES_SOLIDS_H

#include <stdbool.h>
#include <stdint.h>

// A cylinder and a ring lie around `axis`; a ring's size is its radius, then its thickness.
enum form { BOX, CYLINDER, ELLIPSOID, RING };

struct primitive {
    enum form form;
    bool cut;
    int axis;
    double center[3],
        size[3]; // half sizes, in millimetres; a cylinder's are radius and half length
};

enum { MAX_PRIMITIVES = 16 };

struct solid {
    struct primitive parts[MAX_PRIMITIVES]; // ends at the first of size 0
    double blend;                           // the radius of the fillets between added parts
};

// Returns false for an unknown kind.
bool solid_named(const char *kind, uint64_t seed, struct solid *solid);

// Negative inside.
double solid_distance(const struct solid *solid, const double point[3]);

void solid_bounds(const struct solid *solid, double low[3], double high[3]);

#endif
