// A mesh that a plug-in gathers, and hands over as PLY.
#ifndef DSES_IO_PLUGINS_MESH_H
#define DSES_IO_PLUGINS_MESH_H

#include <array>
#include <string>
#include <vector>

#include "main.h"

// An image in a file of that name; or, if there are bytes, in the mesh's own.
struct Texture {
    std::string name, bytes;
};

// In the order of the properties that follow a face's vertices.
struct __attribute__((packed)) Mapping {
    uint8_t count = 6;
    float uvs[6] = {};
    int32_t texture = -1;
};

struct Mesh {
    std::vector<std::array<double, 3>> points;
    std::vector<std::array<float, 3>> colors; // from 0 to 1; kept if every point has one
    std::vector<std::array<uint32_t, 3>> triangles;
    std::vector<Texture> textures;
    std::vector<Mapping> mappings; // for each triangle, if there are textures

    // Instances can multiply a small file, so this is asked after each.
    void check_size() const {
        if (points.size() * sizeof points[0] + triangles.size() * sizeof triangles[0] >
            MAX_UNPACKED_BYTES)
            give_up(REPORT_LIMIT, "%s", PAST_UNPACKED_LIMIT);
    }

    void write_header(FILE *output, bool colored) const {
        fprintf(output, "ply\nformat binary_%s_endian 1.0\n",
                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "big" : "little");
        for (const Texture &texture : textures)
            fprintf(output, "comment TextureFile %s\n", texture.name.c_str());
        fprintf(output,
                "element vertex %zu\nproperty double x\nproperty double y\nproperty double z\n%s"
                "element face %zu\nproperty list uchar uint vertex_indices\n",
                points.size(),
                colored ? "property float red\nproperty float green\nproperty float blue\n" : "",
                triangles.size());
        if (!textures.empty())
            fprintf(output,
                    "property list uchar float texcoord\nproperty int texnumber\n"
                    "element texture %zu\nproperty list uint uchar texture_bytes\n",
                    textures.size());
        fputs("end_header\n", output);
    }

    void write(FILE *output) const {
        bool colored = colors.size() == points.size();
        write_header(output, colored);
        for (size_t i = 0; i < points.size(); i++) {
            fwrite(&points[i], sizeof points[i], 1, output);
            if (colored)
                fwrite(&colors[i], sizeof colors[i], 1, output);
        }
        for (size_t i = 0; i < triangles.size(); i++) {
            fputc(3, output);
            fwrite(&triangles[i], sizeof triangles[i], 1, output);
            if (!textures.empty())
                fwrite(&mappings[i], sizeof mappings[i], 1, output);
        }
        for (const Texture &texture : textures) {
            auto size = static_cast<uint32_t>(texture.bytes.size());
            fwrite(&size, sizeof size, 1, output);
            fwrite(texture.bytes.data(), 1, size, output);
        }
    }
};

#endif
