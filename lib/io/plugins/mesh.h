// A mesh that a plug-in gathers, and hands over as PLY.
#ifndef DSES_IO_PLUGINS_MESH_H
#define DSES_IO_PLUGINS_MESH_H

#include <array>
#include <vector>

#include "main.h"

struct Mesh {
    std::vector<std::array<double, 3>> points;
    std::vector<std::array<float, 3>> colors; // from 0 to 1; kept if every point has one
    std::vector<std::array<uint32_t, 3>> triangles;

    // Instances can multiply a small file, so this is asked after each.
    void check_size() const {
        if (points.size() * sizeof points[0] + triangles.size() * sizeof triangles[0] >
            MAX_UNPACKED_BYTES)
            give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    }

    void write(FILE *output) const {
        bool colored = colors.size() == points.size();
        fprintf(output,
                "ply\nformat binary_%s_endian 1.0\nelement vertex %zu\n"
                "property double x\nproperty double y\nproperty double z\n%s"
                "element face %zu\nproperty list uchar uint vertex_indices\nend_header\n",
                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "big" : "little", points.size(),
                colored ? "property float red\nproperty float green\nproperty float blue\n" : "",
                triangles.size());
        for (size_t i = 0; i < points.size(); i++) {
            fwrite(&points[i], sizeof points[i], 1, output);
            if (colored)
                fwrite(&colors[i], sizeof colors[i], 1, output);
        }
        for (const auto &triangle : triangles) {
            fputc(3, output);
            fwrite(&triangle, sizeof triangle, 1, output);
        }
    }
};

#endif
