// An OpenEXR image's depth as an .npy of rows and columns.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputPart.h>
#include <ImfMultiPartInputFile.h>
#include <dses/dses.h>

#include "main.h"

// Renderers write the greatest half, or 1e10 and more, where a ray meets nothing.
constexpr float FAR_HALF = 65504, FAR = 1e10f;

static bool names_depth(std::string name) {
    std::transform(name.begin(), name.end(), name.begin(),
                   [](unsigned char c) { return static_cast<char>(tolower(c)); });
    return name == "z" || name.find("depth") != std::string::npos;
}

// Those that are named as depth; or else all but alpha. They must all hold the same.
static std::vector<std::string> depth_channels(const Imf::ChannelList &channels) {
    std::vector<std::string> named, others;
    for (auto channel = channels.begin(); channel != channels.end(); ++channel) {
        std::string name = channel.name();
        if (name.substr(name.rfind('.') + 1) != "A")
            (names_depth(name) ? named : others).push_back(name);
    }
    return named.empty() || channels.findChannel("X") ? others : named;
}

static size_t side(int first, int last) {
    int64_t pixels = int64_t{last} - first + 1;
    if (pixels < 1 || pixels > DSES_MAX_IMAGE_SIDE)
        give_up(REPORT_LIMIT, "a side of the image has %lld pixels; none may have over %d",
                static_cast<long long>(pixels), DSES_MAX_IMAGE_SIDE);
    return static_cast<size_t>(pixels);
}

// The display window is the camera's image. The data window may be a part of it, or exceed it.
static std::vector<float> read_channel(Imf::InputPart &part, const std::string &name) {
    Imath::Box2i data = part.header().dataWindow(), shown = part.header().displayWindow();
    size_t data_width = side(data.min.x, data.max.x), width = side(shown.min.x, shown.max.x);
    std::vector<float> stored(data_width * side(data.min.y, data.max.y)),
        image(width * side(shown.min.y, shown.max.y), NAN);
    Imf::FrameBuffer buffer;
    buffer.insert(name, Imf::Slice::Make(Imf::FLOAT, stored.data(), data));
    part.setFrameBuffer(buffer);
    part.readPixels(data.min.y, data.max.y);
    float far = part.header().channels()[name].type == Imf::HALF ? FAR_HALF : FAR;
    for (size_t i = 0; i < image.size(); i++) {
        Imath::V2i at = shown.min + Imath::V2i(int(i % width), int(i / width));
        if (!data.intersects(at))
            continue;
        float depth = stored[size_t(at.y - data.min.y) * data_width + size_t(at.x - data.min.x)];
        image[i] = depth < far ? depth : NAN;
    }
    return image;
}

static void read_depth(FILE *output) {
    Imf::MultiPartInputFile file(INPUT_PATH);
    Imf::InputPart part(file, 0);
    std::vector<std::string> names = depth_channels(part.header().channels());
    if (names.empty())
        give_up(REPORT_ERROR, "the EXR image has no channel of depth");
    std::vector<float> depth = read_channel(part, names[0]);
    auto same = [](float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); };
    for (size_t i = 1; i < names.size(); i++)
        if (!std::equal(depth.begin(), depth.end(), read_channel(part, names[i]).begin(), same))
            give_up(REPORT_ERROR,
                    "the EXR image's channels %s and %s differ; depth must be the only channel, "
                    "or be named Z or depth",
                    names[0].c_str(), names[i].c_str());
    if (file.parts() > 1)
        report(REPORT_WARNING, "the EXR file has several parts, and only the first was read");
    size_t width = side(part.header().displayWindow().min.x, part.header().displayWindow().max.x);
    write_npy_header(output, 'f', sizeof(float), depth.size() / width, width, 1);
    fwrite(depth.data(), sizeof(float), depth.size(), output);
}

void convert(const input *, FILE *output) {
    try {
        read_depth(output);
    } catch (const std::exception &failure) {
        give_up(REPORT_ERROR, "OpenEXR cannot read it: %s", failure.what());
    }
}
