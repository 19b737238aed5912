// The coordinate system of a LAS file, from GeoTIFF's keys or from well-known text (WKT).
#ifndef DSES_IO_LAS_SYSTEM_H
#define DSES_IO_LAS_SYSTEM_H

#include "io/reader.h"

struct las_system {
    double horizontal, vertical;         // metres in each unit; or 0
    int projection_code, elevation_code; // EPSG's; or 0
    bool in_degrees;
};

void ds_read_geo_keys(struct reader *r, struct span keys, struct las_system *system);
void ds_read_wkt(struct span text, struct las_system *system);

// Sets the reader's unit, and warns of what is unknown. Returns the factor that puts z in that
// unit.
double ds_apply_system(struct reader *r, struct las_system system);

#endif
