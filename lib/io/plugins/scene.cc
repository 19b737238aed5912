// glTF, GLB and COLLADA, through assimp. Nodes are placed here, in doubles, and no axis is turned.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>

#include <assimp/DefaultIOSystem.h>
#include <assimp/Importer.hpp>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/importerdesc.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include "paint.h"

using Placing = aiMatrix4x4t<double>;

// Serves the input under one name, and the files that it refers to from the disk.
class Files : public Assimp::DefaultIOSystem {
  public:
    Files(std::string name, std::string bytes) : name_(std::move(name)), bytes_(std::move(bytes)) {}

    bool Exists(const char *file) const override {
        return file == name_ || DefaultIOSystem::Exists(file);
    }

    Assimp::IOStream *Open(const char *file, const char *mode) override {
        if (file != name_)
            return DefaultIOSystem::Open(file, mode);
        return new Assimp::MemoryIOStream(reinterpret_cast<const uint8_t *>(bytes_.data()),
                                          bytes_.size());
    }

  private:
    std::string name_, bytes_;
};

// Some writers do not pad a GLB's JSON to four bytes, and assimp then loses its place.
static std::string padded_glb(std::string bytes) {
    constexpr size_t TOTAL_AT = 8, JSON_LENGTH_AT = 12, JSON_AT = 20;
    uint32_t lengths[2];
    if (bytes.size() < JSON_AT)
        return bytes;
    memcpy(lengths, &bytes[TOTAL_AT], sizeof lengths);
    if (lengths[0] > bytes.size())
        give_up(REPORT_ERROR, "the GLB file is cut short: it has %zu of its %u bytes", bytes.size(),
                lengths[0]);
    size_t end = JSON_AT + lengths[1], padding = -end % 4;
    bool unpadded =
        bytes[4] == 2 && end + 8 <= bytes.size() && bytes.compare(end + 4, 3, "BIN") == 0;
    if (!unpadded)
        return bytes;
    bytes.insert(end, padding, ' ');
    for (uint32_t &length : lengths)
        length += static_cast<uint32_t>(padding);
    static_assert(JSON_LENGTH_AT == TOTAL_AT + sizeof *lengths, "they lie side by side");
    memcpy(&bytes[TOTAL_AT], lengths, sizeof lengths);
    return bytes;
}

// assimp 5.2 cannot read some lists of numbers that start with a blank.
static std::string tightened_xml(const std::string &text) {
    std::string tight;
    for (char c : text)
        if (tight.empty() || tight.back() != '>' || !strchr(" \t\r\n", c))
            tight += c;
    return tight;
}

// assimp has a reader for each version of glTF. Left to choose, it hides what is wrong with a file.
static void choose_glb_reader(Assimp::Importer &importer, const std::string &bytes) {
    std::string other = bytes.size() > 4 && bytes[4] == 1 ? "glTF2 Importer" : "glTF Importer";
    for (size_t i = 0; i < importer.GetImporterCount(); i++)
        if (importer.GetImporterInfo(i)->mName == other)
            importer.UnregisterLoader(importer.GetImporter(i));
}

// Of the <unit> element that starts at `unit`.
static double metres_at(const std::string &text, size_t unit) {
    size_t meter = text.find("meter", unit);
    for (; meter < text.find('>', unit); meter = text.find("meter", meter + 1)) {
        size_t value = text.find_first_not_of(" \t\r\n=", meter + strlen("meter"));
        if (text.find('=', meter) < value && value < text.size()) {
            std::string number = text.substr(value + 1, 32);
            std::replace(number.begin(), number.end(), ',', '.');
            double metres = strtod(number.c_str(), nullptr);
            return metres > 0 ? metres : 1;
        }
    }
    return 1;
}

// assimp scales a COLLADA scene to metres, and does not say by how much. It heeds only the file's
// own <asset>, which comes before the libraries; those may have others.
static double collada_metres(const std::string &text) {
    size_t unit = text.find("<unit"), libraries = text.find("<library_");
    double metres = unit < libraries ? metres_at(text, unit) : 1;
    for (unit = text.find("<unit", libraries); unit < text.size();
         unit = text.find("<unit", unit + 1)) {
        if (metres_at(text, unit) != metres) {
            report(REPORT_WARNING,
                   "a part of it has a unit of its own, of %g m, which is not applied",
                   metres_at(text, unit));
            break;
        }
    }
    if (text.find("<morph") != std::string::npos)
        report(REPORT_WARNING, "its morph weights are not applied, so this is the base shape");
    return metres;
}

// Only the vertices of triangles are kept: those of lines and points are not on the surface.
static void add_mesh(const aiMesh &part, const Paint &paint, const Placing &placing, Mesh &mesh) {
    std::vector<uint32_t> numbers(part.mNumVertices, UINT32_MAX);
    for (const aiFace *face = part.mFaces; face < part.mFaces + part.mNumFaces; face++) {
        std::array<uint32_t, 3> triangle;
        if (face->mNumIndices != triangle.size())
            continue;
        for (size_t k = 0; k < triangle.size(); k++) {
            unsigned index = face->mIndices[k];
            if (numbers.at(index) == UINT32_MAX) {
                const aiVector3D &own = part.mVertices[index];
                aiVector3t<double> p = placing * aiVector3t<double>(own.x, own.y, own.z);
                numbers[index] = static_cast<uint32_t>(mesh.points.size());
                mesh.points.push_back({p.x, p.y, p.z});
                mesh.colors.push_back(paint.color_of(part, index));
            }
            triangle[k] = numbers[index];
        }
        mesh.triangles.push_back(triangle);
        if (!mesh.textures.empty())
            mesh.mappings.push_back(paint.mapping_of(part, *face));
    }
    mesh.check_size();
}

static void add_node(const aiScene &scene, const std::vector<Paint> &paints, const aiNode &node,
                     const Placing &outer, Mesh &mesh) {
    Placing placing = outer * static_cast<Placing>(node.mTransformation);
    for (unsigned i = 0; i < node.mNumMeshes; i++) {
        const aiMesh &part = *scene.mMeshes[node.mMeshes[i]];
        add_mesh(part, paints.at(part.mMaterialIndex), placing, mesh);
    }
    for (unsigned i = 0; i < node.mNumChildren; i++)
        add_node(scene, paints, *node.mChildren[i], placing, mesh);
}

static void read_scene(const input &input, FILE *output) {
    std::string kind = input.detail, name = input.path + ("." + kind),
                bytes(input.bytes, input.size);
    const char *format = kind == "dae" ? "COLLADA" : "glTF";
    double metres = kind == "dae" ? collada_metres(bytes) : 1;
    Assimp::Importer importer;
    if (kind == "glb")
        choose_glb_reader(importer, bytes);
    importer.SetIOHandler(new Files(name, kind == "glb"   ? padded_glb(bytes)
                                          : kind == "dae" ? tightened_xml(bytes)
                                                          : bytes));
    importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, true);
    importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    const aiScene *scene = importer.ReadFile(name, aiProcess_Triangulate);
    std::string cause = importer.GetErrorString();
    if (!scene || !scene->mRootNode)
        give_up(REPORT_ERROR, "assimp cannot read this %s file: %s", format,
                cause.find("No suitable reader") == 0
                    ? "it is damaged, or a file that it names is missing"
                    : cause.c_str());
    Mesh mesh;
    Placing to_unit;
    Placing::Scaling(aiVector3t<double>(1.0 / static_cast<float>(metres)), to_unit);
    std::vector<Paint> paints(std::max(scene->mNumMaterials, 1u));
    for (unsigned i = 0; i < scene->mNumMaterials; i++)
        paints[i] = paint_of(*scene, *scene->mMaterials[i], kind != "dae", mesh);
    add_node(*scene, paints, *scene->mRootNode, to_unit, mesh);
    if (std::any_of(scene->mMeshes, scene->mMeshes + scene->mNumMeshes,
                    [](const aiMesh *part) { return part->HasBones(); }))
        report(REPORT_WARNING, "its skins are not applied, so a mesh may be misplaced or unbent");
    if (!has_colors(*scene, mesh))
        mesh.colors.clear();
    if (mesh.triangles.empty())
        give_up(REPORT_ERROR, "the scene of this %s file holds no surface, at most points or lines",
                format);
    if (std::none_of(mesh.points.begin(), mesh.points.end(),
                     [](const auto &p) { return std::isfinite(p[0] + p[1] + p[2]); }))
        give_up(REPORT_ERROR, "no vertex of this %s file is finite", format);
    mesh.write(output);
    report(REPORT_UNIT, "%.17g", metres);
}

void convert(const input *input, FILE *output) {
    try {
        read_scene(*input, output);
    } catch (const std::exception &failure) {
        give_up(REPORT_ERROR, "assimp failed on it: %s", failure.what());
    }
}
