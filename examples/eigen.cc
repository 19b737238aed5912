// From C++: Eigen's columns go in without a copy, and the pose comes out as an isometry.
#include <Eigen/Geometry>
#include <dses/dses.h>
#include <iostream>
#include <memory>

static dses_cloud describe(const Eigen::Matrix3Xd &points) {
    dses_cloud cloud;
    dses_cloud_init(&cloud, sizeof cloud, points.data(), static_cast<size_t>(points.cols()),
                    DSES_FLOAT64);
    return cloud;
}

int main() {
    Eigen::Matrix3Xd model = Eigen::Matrix3Xd::Random(3, 4000);
    auto x = model.row(0).array(), y = model.row(1).array();
    model.row(2) = 0.4 * (3 * x * x + 2 * y + x).sin() * (2 * y * y + x).cos();
    Eigen::Isometry3d truth =
        Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(2, Eigen::Vector3d(1, 2, 2) / 3);
    Eigen::Matrix3Xd scan = truth.inverse() * model.leftCols(1500);

    dses_context *created = nullptr;
    dses_context_create(&created);
    std::unique_ptr<dses_context, decltype(&dses_context_destroy)> context(created,
                                                                           dses_context_destroy);
    dses_cloud source = describe(scan), target = describe(model);
    dses_result result;
    dses_result_init(&result, sizeof result);
    if (dses_register(context.get(), &source, &target, nullptr, &result) != DSES_OK) {
        std::cerr << dses_context_error(context.get()) << '\n';
        return 1;
    }
    // Poses are row-major, and Eigen's default is not.
    Eigen::Isometry3d pose{Eigen::Matrix<double, 4, 4, Eigen::RowMajor>{result.transform}};
    std::cout << result.explanation << '\n' << pose.matrix() << '\n';
    return pose.isApprox(truth, 1e-3) ? 0 : 1;
}
