#include <dses/io.h>

#include "io/reader.h"
#include "io/staged.h"
#include "support/described.h"
#include "support/float_mode.h"

struct moved_cloud {
    dses_cloud cloud;
    const double *pose;
};

static void write_header(FILE *stream, const dses_cloud *cloud) {
    fprintf(stream,
            "ply\nformat binary_%s_endian 1.0\nelement vertex %zu\n"
            "property double x\nproperty double y\nproperty double z\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "big" : "little", cloud->count);
    if (cloud->colors)
        fputs("property uchar red\nproperty uchar green\nproperty uchar blue\n", stream);
    if (cloud->triangle_count)
        fprintf(stream, "element face %zu\nproperty list uchar int vertex_indices\n",
                cloud->triangle_count);
    fputs("end_header\n", stream);
}

static void write_vertex(FILE *stream, const struct moved_cloud *job, size_t index) {
    const dses_cloud *cloud = &job->cloud;
    struct {
        double point[3];
        uint8_t color[3];
    } record;
    double p[3];
    described_point(cloud, index, p);
    for (size_t axis = 0; axis < 3; axis++) {
        const double *row = job->pose ? &job->pose[4 * axis] : NULL;
        record.point[axis] = row ? row[0] * p[0] + row[1] * p[1] + row[2] * p[2] + row[3] : p[axis];
    }
    if (cloud->colors)
        described_color(cloud, index, record.color);
    fwrite(&record, sizeof record.point + (cloud->colors ? sizeof record.color : 0), 1, stream);
}

static bool write_ply(FILE *stream, const void *argument) {
    const struct moved_cloud *job = argument;
    write_header(stream, &job->cloud);
    for (size_t i = 0; i < job->cloud.count; i++)
        write_vertex(stream, job, i);
    for (size_t i = 0; i < job->cloud.triangle_count; i++) {
        fputc(3, stream);
        fwrite(job->cloud.triangles + 3 * i, sizeof(uint32_t), 3, stream);
    }
    return !ferror(stream);
}

dses_status dses_ply_write(const char *path, const dses_cloud *cloud, const double pose[16],
                           char *message, size_t message_size) {
    struct failure failure = {0};
    struct moved_cloud job = {.pose = pose};
    fenv_t mode;
    enter_default_mode(&mode);
    if (!path)
        fail(&failure, DSES_ERROR_ARGUMENT, "path is NULL");
    else if (ds_import_cloud(cloud, "cloud", &job.cloud, &failure))
        ds_write_staged(path, write_ply, &job, &failure);
    leave_default_mode(&mode);
    return ds_tell(&failure, message, message_size);
}
