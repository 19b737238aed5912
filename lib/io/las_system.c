#include "io/las_system.h"

#include "io/scalar.h"
#include "io/text.h"

#define FOOT 0.3048
#define US_FOOT (1200.0 / 3937)

// EPSG's codes of units, and of the commonest projections and vertical systems.
static const struct {
    int first, last;
    double metres;
} CODES[] = {
    {9001, 9001, 1},       {9002, 9002, FOOT}, {9003, 9003, US_FOOT}, // the units themselves
    {32601, 32760, 1},                                                // WGS 84 / UTM
    {25828, 25838, 1},                                                // ETRS89 / UTM
    {26901, 26923, 1},                                                // NAD83 / UTM
    {5703, 5703, 1},       {8228, 8228, FOOT}, {6360, 6360, US_FOOT}, // NAVD88
    {5702, 5702, US_FOOT},                                            // NGVD29
};

static double metres_of(int code) {
    for (size_t i = 0; i < COUNT_OF(CODES); i++)
        if (code >= CODES[i].first && code <= CODES[i].last)
            return CODES[i].metres;
    return 0;
}

// A key is four numbers, after a header as long.
void ds_read_geo_keys(struct reader *r, struct span keys, struct las_system *system) {
    enum { KEY_BYTES = 8, VALUE_AT = 6, GEOGRAPHIC = 2, USER_DEFINED = 32767 };
    enum { MODEL = 1024, PROJECTION = 3072, UNIT = 3076, ELEVATION = 4096, VERTICAL_UNIT = 4099 };
    for (size_t at = KEY_BYTES; at + KEY_BYTES <= span_size(keys); at += KEY_BYTES) {
        int key = (int)ds_scalar_read(UINT16, keys.at + at, false),
            value = (int)ds_scalar_read(UINT16, keys.at + at + VALUE_AT, false);
        system->in_degrees |= key == MODEL && value == GEOGRAPHIC;
        if (key == PROJECTION && value != USER_DEFINED)
            system->projection_code = value;
        if (key == ELEVATION && value != USER_DEFINED)
            system->elevation_code = value;
        if ((key == UNIT || key == VERTICAL_UNIT) && value && !metres_of(value))
            ds_note(r, "its unit has the EPSG code %d, which is not known", value);
        else if (key == UNIT || key == VERTICAL_UNIT)
            *(key == UNIT ? &system->horizontal : &system->vertical) = metres_of(value);
    }
}

// As in UNIT["US survey foot",0.3048006]. A system's own comes after those of its parameters. Some
// writers give a foot the size 1, which says nothing.
static double last_unit(struct span text) {
    double metres = 0;
    for (const char *at, *comma; (at = find_text(text, "UNIT[")) &&
                                 (comma = span_find((struct span){at, text.end}, ','));) {
        struct span name = {at, comma}, word = {comma + 1, comma + 1};
        while (word.end < text.end && *word.end != ',' && *word.end != ']')
            word.end++;
        bool is_foot = find_text(name, "oot") || find_text(name, "eet");
        if (!ds_parse_number(trimmed(word), &metres) || !(metres > 0 && isfinite(metres)) ||
            (is_foot && metres == 1))
            metres = 0;
        text.at = word.end;
    }
    return metres;
}

void ds_read_wkt(struct span text, struct las_system *system) {
    static const char *const VERTICAL[] = {"VERT_CS[", "VERTCS[", "VERTCRS["};
    for (size_t i = 0; i < COUNT_OF(VERTICAL); i++) {
        const char *at = find_text(text, VERTICAL[i]);
        if (at) {
            system->vertical = last_unit((struct span){at, text.end});
            text.end = at;
        }
    }
    if (find_text(text, "PROJC") || find_text(text, "LOCAL_CS[") || find_text(text, "GEOCCS["))
        system->horizontal = last_unit(text);
    else
        system->in_degrees |= find_text(text, "GEOGC") || find_text(text, "CS[ellipsoidal");
}

double ds_apply_system(struct reader *r, struct las_system system) {
    if (system.in_degrees) {
        ds_note(r, "x and y are degrees, not lengths, so shapes are distorted; project it first");
        return 1;
    }
    double horizontal =
               system.horizontal > 0 ? system.horizontal : metres_of(system.projection_code),
           vertical = system.vertical > 0 ? system.vertical : metres_of(system.elevation_code);
    if (horizontal == 0 && system.projection_code)
        ds_note(r, "its unit is given only by the EPSG code %d, which is not known; name the unit",
                system.projection_code);
    if (vertical == 0 && system.elevation_code && horizontal != 1)
        ds_note(r,
                "the unit of z is given only by the EPSG code %d; it is taken as that of x and y",
                system.elevation_code);
    r->metres = horizontal;
    return horizontal > 0 && vertical > 0 ? vertical / horizontal : 1;
}
