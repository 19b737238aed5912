// The colours and textures of a scene that assimp has read.
#ifndef DSES_IO_PLUGINS_PAINT_H
#define DSES_IO_PLUGINS_PAINT_H

#include <algorithm>
#include <cmath>

#include <assimp/scene.h>

#include "mesh.h"

// What one material does to its meshes.
struct Paint {
    aiColor4D color{0.5f, 0.5f, 0.5f, 1};
    bool linear = false; // its colours are, as in glTF
    int32_t texture = -1;
    unsigned channel = 0; // of the texture's coordinates
    aiUVTransform transform;

    std::array<float, 3> color_of(const aiMesh &part, unsigned vertex) const {
        const aiColor4D &own = part.mColors[0] ? part.mColors[0][vertex] : color;
        std::array<float, 3> levels = {own.r, own.g, own.b};
        for (float &level : levels)
            if (linear) // to sRGB
                level = level <= 0.0031308f ? 12.92f * level
                                            : 1.055f * std::pow(level, 1 / 2.4f) - 0.055f;
        return levels;
    }

    Mapping mapping_of(const aiMesh &part, const aiFace &face) const {
        Mapping mapping;
        if (texture < 0 || !part.HasTextureCoords(channel))
            return mapping;
        mapping.texture = texture;
        for (size_t k = 0; k < 3; k++) {
            const aiVector3D &uv = part.mTextureCoords[channel][face.mIndices[k]];
            mapping.uvs[2 * k] = uv.x * transform.mScaling.x + transform.mTranslation.x;
            mapping.uvs[2 * k + 1] = uv.y * transform.mScaling.y + transform.mTranslation.y;
        }
        return mapping;
    }
};

// A URI's escapes are decoded. Control codes would break the line that holds the name.
inline std::string file_name_of(const std::string &uri) {
    std::string name;
    for (size_t i = uri.rfind("file://", 0) == 0 ? 7 : 0; i < uri.size(); i++) {
        bool escaped = uri[i] == '%' && i + 2 < uri.size() &&
                       isxdigit(static_cast<uint8_t>(uri[i + 1])) &&
                       isxdigit(static_cast<uint8_t>(uri[i + 2]));
        auto code =
            static_cast<uint8_t>(escaped ? std::stoi(uri.substr(i + 1, 2), nullptr, 16) : uri[i]);
        name += code < ' ' ? '?' : static_cast<char>(code);
        i += escaped ? 2 : 0;
    }
    return name;
}

// An embedded image with no height is a whole file, of as many bytes as its width.
inline int32_t add_texture(const aiScene &scene, const aiString &path, Mesh &mesh) {
    std::string name = file_name_of(path.C_Str());
    for (size_t i = 0; i < mesh.textures.size(); i++)
        if (mesh.textures[i].name == name)
            return static_cast<int32_t>(i);
    const aiTexture *own = scene.GetEmbeddedTexture(path.C_Str());
    mesh.textures.push_back(
        {name, own && !own->mHeight
                   ? std::string(reinterpret_cast<const char *>(own->pcData), own->mWidth)
                   : std::string()});
    return static_cast<int32_t>(mesh.textures.size()) - 1;
}

inline Paint paint_of(const aiScene &scene, const aiMaterial &material, bool linear, Mesh &mesh) {
    Paint paint;
    aiString path;
    paint.linear = linear;
    material.Get(AI_MATKEY_COLOR_DIFFUSE, paint.color);
    if (material.GetTexture(aiTextureType_DIFFUSE, 0, &path, nullptr, &paint.channel) !=
            AI_SUCCESS ||
        !path.length)
        return paint;
    material.Get(AI_MATKEY_UVTRANSFORM_DIFFUSE(0), paint.transform);
    if (paint.transform.mRotation != 0)
        report(REPORT_WARNING, "its texture %s is rotated, which is not read", path.C_Str());
    else
        paint.texture = add_texture(scene, path, mesh);
    return paint;
}

// One material's colour all over is only the default of the program that wrote the file.
inline bool has_colors(const aiScene &scene, const Mesh &mesh) {
    return std::any_of(scene.mMeshes, scene.mMeshes + scene.mNumMeshes,
                       [](const aiMesh *part) { return part->HasVertexColors(0); }) ||
           std::adjacent_find(mesh.colors.begin(), mesh.colors.end(), std::not_equal_to<>()) !=
               mesh.colors.end();
}

#endif
