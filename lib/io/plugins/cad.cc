// STEP and IGES, tessellated by OpenCASCADE. It works in millimetres; the mesh is in the file's
// unit.
#include <algorithm>
#include <string>

#include <BRepBndLib.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <Interface_CheckIterator.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <TColStd_SequenceOfAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Face.hxx>
#include <XSControl_WorkSession.hxx>

#include "mesh.h"

// A facet strays from its surface by at most this share of the diagonal, which is 0.01 mm on a part
// of 100 mm and so under a scanner's noise; and neighbours turn by at most this many radians.
constexpr double DEFLECTION = 1e-4, ANGLE = 0.5;

struct Model {
    TopoDS_Shape shape;
    double millimetres; // in the file's unit
};

static TopoDS_Shape load(XSControl_Reader &reader, const char *kind) {
    if (reader.ReadFile(INPUT_PATH) != IFSelect_RetDone)
        give_up(REPORT_ERROR, "OpenCASCADE cannot parse this %s file; it is damaged or cut short",
                kind);
    reader.TransferRoots();
    return reader.OneShape();
}

// A unit with another name gives millimetres, in which the shape is right whatever the file's.
static double millimetres_in(TCollection_AsciiString unit) {
    static const std::pair<const char *, double> UNITS[] = {{"micro", 1e-3}, {"centimet", 10},
                                                            {"met", 1e3},    {"inch", 25.4},
                                                            {"foot", 304.8}, {"feet", 304.8}};
    unit.LowerCase();
    for (const auto &[start, millimetres] : UNITS)
        if (unit.Search(start) == 1)
            return millimetres;
    return 1;
}

static Model read_step() {
    STEPControl_Reader reader;
    TopoDS_Shape shape = load(reader, "STEP");
    TColStd_SequenceOfAsciiString lengths, angles, solid_angles;
    reader.FileUnits(lengths, angles, solid_angles);
    if (!reader.WS()->ModelCheckList(false).IsEmpty(true))
        report(REPORT_WARNING, "the STEP file has damaged entities, so parts of it may be missing");
    return {shape, lengths.IsEmpty() ? 1 : millimetres_in(lengths.First())};
}

static Model read_iges() {
    IGESControl_Reader reader;
    reader.SetReadVisible(true); // hidden surfaces are only for construction
    TopoDS_Shape shape = load(reader, "IGES");
    double millimetres = reader.IGESModel()->GlobalSection().UnitValue();
    return {shape, millimetres > 0 ? millimetres : 1};
}

// A face's location holds the placings of all the assemblies around it. Returns false if it has no
// triangles.
static bool add_face(const TopoDS_Face &face, double millimetres, Mesh &mesh) {
    TopLoc_Location location;
    Handle(Poly_Triangulation) facets = BRep_Tool::Triangulation(face, location);
    if (facets.IsNull() || !facets->NbTriangles())
        return false;
    uint32_t before = static_cast<uint32_t>(mesh.points.size()) - 1; // its nodes count from 1
    for (int i = 1; i <= facets->NbNodes(); i++) {
        gp_XYZ p = facets->Node(i).Transformed(location.Transformation()).XYZ() / millimetres;
        mesh.points.push_back({p.X(), p.Y(), p.Z()});
    }
    for (int i = 1; i <= facets->NbTriangles(); i++) {
        int a = 0, b = 0, c = 0;
        facets->Triangle(i).Get(a, b, c);
        if (face.Orientation() == TopAbs_REVERSED)
            std::swap(b, c);
        mesh.triangles.push_back({before + static_cast<uint32_t>(a),
                                  before + static_cast<uint32_t>(b),
                                  before + static_cast<uint32_t>(c)});
    }
    mesh.check_size();
    return true;
}

// Of the faces alone: stray curves and axes must not coarsen the mesh.
static double diagonal_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next())
        BRepBndLib::Add(faces.Current(), box);
    if (box.IsOpen())
        box = box.FinitePart();
    if (box.IsVoid())
        give_up(REPORT_ERROR,
                "it holds no surface that OpenCASCADE can read, at most curves or points");
    return std::sqrt(box.SquareExtent());
}

static Mesh tessellated(const Model &model) {
    BRepMesh_IncrementalMesh mesher(model.shape, DEFLECTION * diagonal_of(model.shape), false,
                                    ANGLE);
    Mesh mesh;
    size_t faces = 0, lost = 0;
    for (TopExp_Explorer next(model.shape, TopAbs_FACE); next.More(); next.Next(), faces++)
        lost += !add_face(TopoDS::Face(next.Current()), model.millimetres, mesh);
    if (lost == faces)
        give_up(REPORT_ERROR, "none of its %zu faces could be tessellated", faces);
    if (lost)
        report(REPORT_WARNING, "%zu of its %zu faces could not be tessellated, and are left out",
               lost, faces);
    return mesh;
}

void convert(const input *input, FILE *output) {
    try {
        Model model = std::string(input->detail) == "step" ? read_step() : read_iges();
        tessellated(model).write(output);
        report(REPORT_UNIT, "%.17g", model.millimetres / 1000);
    } catch (const Standard_Failure &failure) {
        give_up(REPORT_ERROR, "OpenCASCADE failed on it: %s", failure.GetMessageString());
    } catch (const std::exception &failure) {
        give_up(REPORT_ERROR, "OpenCASCADE failed on it: %s", failure.what());
    }
}
