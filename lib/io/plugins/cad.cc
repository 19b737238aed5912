// STEP and IGES, tessellated by OpenCASCADE. It works in millimetres; the mesh is in the file's
// unit.
#include <algorithm>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include <BRepBndLib.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>
#include <Interface_CheckIterator.hxx>
#include <Poly_Triangulation.hxx>
#include <STEPControl_Reader.hxx>
#include <Standard_Version.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <StepVisual_ContextDependentInvisibility.hxx>
#include <StepVisual_ContextDependentOverRidingStyledItem.hxx>
#include <StepVisual_InvisibleItem.hxx>
#include <StepVisual_LayeredItem.hxx>
#include <StepVisual_PresentationLayerAssignment.hxx>
#include <StepVisual_StyledItemTarget.hxx>
#include <TColStd_SequenceOfAsciiString.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Face.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "mesh.h"

// A facet strays from its surface by at most this share of the diagonal, which is 0.01 mm on a part
// of 100 mm and so under a scanner's noise; and neighbours turn by at most this many radians.
constexpr double DEFLECTION = 1e-4, ANGLE = 0.5;

// Faces apart from where they are placed.
using Faces = std::set<const TopoDS_TShape *>;

struct Model {
    std::vector<TopoDS_Face> faces;
    double millimetres; // in the file's unit
};

static void load(XSControl_Reader &reader, const char *kind) {
    if (reader.ReadFile(INPUT_PATH) != IFSelect_RetDone)
        give_up(REPORT_ERROR, "OpenCASCADE cannot parse this %s file; it is damaged or cut short",
                kind);
    reader.TransferRoots();
}

static std::vector<TopoDS_Face> faces_of(const TopoDS_Shape &shape, const Faces &except = {}) {
    std::vector<TopoDS_Face> faces;
    for (TopExp_Explorer next(shape, TopAbs_FACE); next.More(); next.Next())
        if (!except.count(next.Current().TShape().get()))
            faces.push_back(TopoDS::Face(next.Current()));
    return faces;
}

// An invisible item is a layer, a style, or the geometry that either names.
static void hide(const Handle(Standard_Transient) & item, const STEPControl_Reader &reader,
                 Faces &hidden) {
    if (item.IsNull())
        return;
    if (item->IsKind(STANDARD_TYPE(StepVisual_ContextDependentOverRidingStyledItem))) {
        report(REPORT_WARNING, "it hides single instances of a part, which are read all the same");
    } else if (auto layer = Handle(StepVisual_PresentationLayerAssignment)::DownCast(item)) {
        for (int i = 1; i <= layer->NbAssignedItems(); i++)
            hide(layer->AssignedItemsValue(i).Value(), reader, hidden);
    } else if (auto style = Handle(StepVisual_StyledItem)::DownCast(item)) {
        hide(style->ItemAP242().Value(), reader, hidden);
    } else {
        const auto &process = reader.WS()->TransferReader()->TransientProcess();
        for (const TopoDS_Face &face : faces_of(TransferBRep::ShapeResult(process, item)))
            hidden.insert(face.TShape().get());
    }
}

// What is hidden in one saved view alone stays. So does everything, if nothing else would.
static std::vector<TopoDS_Face> visible_faces(const STEPControl_Reader &reader) {
    Faces hidden;
    Handle(StepData_StepModel) entities = reader.StepModel();
    for (int i = 1; i <= entities->NbEntities(); i++) {
        auto list = Handle(StepVisual_Invisibility)::DownCast(entities->Value(i));
        if (list && !list->IsKind(STANDARD_TYPE(StepVisual_ContextDependentInvisibility)))
            for (int k = 1; k <= list->NbInvisibleItems(); k++)
                hide(list->InvisibleItemsValue(k).Value(), reader, hidden);
    }
    std::vector<TopoDS_Face> all = faces_of(reader.OneShape()),
                             shown = faces_of(reader.OneShape(), hidden);
    if (shown.empty() && !all.empty())
        report(REPORT_WARNING, "all of it is marked as hidden, and was read all the same");
    else if (shown.size() < all.size())
        report(REPORT_WARNING, "%zu of its %zu faces are hidden, and were left out",
               all.size() - shown.size(), all.size());
    return std::move(shown.empty() ? all : shown);
}

// OpenCASCADE reads AP242's meshes from 7.7 on.
static void check_tessellation(std::string_view text, bool has_faces) {
    if (OCC_VERSION_HEX >= 0x070700 || text.find("TESSELLATED_SHAPE_REPRESENTATION") == text.npos)
        return;
    if (!has_faces)
        give_up(REPORT_ERROR, "it holds only AP242 tessellation, which needs OpenCASCADE 7.7 or "
                              "later; export exact surfaces, or a mesh");
    report(REPORT_WARNING, "its AP242 tessellation is not read, only its exact surfaces");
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

static Model read_step(std::string_view text) {
    STEPControl_Reader reader;
    load(reader, "STEP");
    TColStd_SequenceOfAsciiString lengths, angles, solid_angles;
    reader.FileUnits(lengths, angles, solid_angles);
    if (!reader.WS()->ModelCheckList(false).IsEmpty(true))
        report(REPORT_WARNING, "the STEP file has damaged entities, so parts of it may be missing");
    std::vector<TopoDS_Face> faces = visible_faces(reader);
    check_tessellation(text, !faces.empty());
    return {std::move(faces), lengths.IsEmpty() ? 1 : millimetres_in(lengths.First())};
}

static Model read_iges() {
    IGESControl_Reader reader;
    reader.SetReadVisible(true); // hidden surfaces are only for construction
    load(reader, "IGES");
    double millimetres = reader.IGESModel()->GlobalSection().UnitValue();
    return {faces_of(reader.OneShape()), millimetres > 0 ? millimetres : 1};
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

static double diagonal_of(const TopoDS_Shape &shape) {
    Bnd_Box box;
    BRepBndLib::Add(shape, box);
    if (box.IsOpen())
        box = box.FinitePart();
    if (box.IsVoid())
        give_up(REPORT_ERROR,
                "it holds no surface that OpenCASCADE can read, at most curves or points");
    return std::sqrt(box.SquareExtent());
}

static Mesh tessellated(const Model &model) {
    // Of the faces alone: stray curves and axes must not coarsen the mesh.
    TopoDS_Compound surface;
    BRep_Builder builder;
    builder.MakeCompound(surface);
    for (const TopoDS_Face &face : model.faces)
        builder.Add(surface, face);
    BRepMesh_IncrementalMesh mesher(surface, DEFLECTION * diagonal_of(surface), false, ANGLE);
    Mesh mesh;
    size_t faces = model.faces.size(), lost = 0;
    for (const TopoDS_Face &face : model.faces)
        lost += !add_face(face, model.millimetres, mesh);
    if (lost == faces)
        give_up(REPORT_ERROR, "none of its %zu faces could be tessellated", faces);
    if (lost)
        report(REPORT_WARNING, "%zu of its %zu faces could not be tessellated, and are left out",
               lost, faces);
    return mesh;
}

void convert(const input *input, FILE *output) {
    try {
        Model model = std::string(input->detail) == "step" ? read_step({input->bytes, input->size})
                                                           : read_iges();
        tessellated(model).write(output);
        report(REPORT_UNIT, "%.17g", model.millimetres / 1000);
    } catch (const Standard_Failure &failure) {
        give_up(REPORT_ERROR, "OpenCASCADE failed on it: %s", failure.GetMessageString());
    } catch (const std::exception &failure) {
        give_up(REPORT_ERROR, "OpenCASCADE failed on it: %s", failure.what());
    }
}
