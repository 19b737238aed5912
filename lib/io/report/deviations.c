// The scan with its deviations, as PLY. CloudCompare loads a property whose name starts with
// "scalar_" as a scalar field, and MeshLab the one that is called "quality".
#include "io/report/colors.h"

bool ds_write_deviations(FILE *stream, const void *argument) {
    const struct report *report = argument;
    const dses_inspection *inspection = &report->inspection;
    struct color_scale scale = ds_color_scale(inspection);
    size_t count = 0;
    for (size_t i = 0; i < report->scan.count; i++)
        count += !isnan(inspection->deviations[i]);
    fprintf(stream,
            "ply\nformat binary_%s_endian 1.0\nelement vertex %zu\n"
            "property double x\nproperty double y\nproperty double z\n"
            "property float scalar_deviation\nproperty float quality\nproperty int scalar_label\n"
            "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "big" : "little", count);
    for (size_t i = 0; i < report->scan.count; i++) {
        float deviation = (float)inspection->deviations[i];
        struct record {
            struct vec at;
            float deviation, quality;
            int32_t label;
            uint8_t rgb[3];
        } record = {report_point(report, i), deviation, deviation, inspection->labels[i], {0}};
        ds_shade_color(point_shade(report, &scale, i), record.rgb);
        if (!isnan(deviation))
            fwrite(&record, offsetof(struct record, rgb) + sizeof record.rgb, 1, stream);
    }
    return !ferror(stream);
}
