"""What OpenCascade makes of a STEP file."""

from dataclasses import dataclass, field

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message, Message_Gravity
from OCP.Quantity import Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_ChildIterator, TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool
from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

for printer in Message.DefaultMessenger_s().Printers():
    printer.SetTraceLevel(Message_Gravity.Message_Fail)


def explore(shape, kind):
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def solids(shape):
    return list(explore(shape, TopAbs_SOLID))


def is_valid(shape):
    return BRepCheck_Analyzer(shape).IsValid()


def volume(shape):
    """In cubic millimetres."""
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties, 1e-5)
    return properties.Mass()


def careful_volume(shape):
    """By a slower rule that follows each span of a spline, and so copes with long coils."""
    properties = GProp_GProps()
    BRepGProp.VolumePropertiesGK_s(shape, properties, 1e-4, False, True)
    return properties.Mass()


def area(shape):
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(shape, properties)
    return properties.Mass()


def centre(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(shape, properties)
    return properties.CentreOfMass().Coord()


def box(shapes, deflection=None):
    """The least x, y and z, and then the greatest. Trimmed splines need a mesh for a tight one."""
    found = Bnd_Box()
    for shape in shapes:
        if deflection:
            BRepMesh_IncrementalMesh(shape, deflection, False, 0.5)
        BRepBndLib.AddOptimal_s(shape, found, True, False)
    return found.CornerMin().Coord() + found.CornerMax().Coord()


def triangles(shape):
    faces = (TopoDS.Face(face) for face in explore(shape, TopAbs_FACE))
    meshes = (BRep_Tool.Triangulation_s(face, TopLoc_Location()) for face in faces)
    return sum(mesh.NbTriangles() for mesh in meshes if mesh is not None)


def children(label):
    iterator = TDF_ChildIterator(label)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def name_of(label):
    name = TDataStd_Name()
    found = label.FindAttribute(TDataStd_Name.GetID_s(), name)
    return name.Get().ToExtString() if found else ""


def colors_of(label):
    """The sRGB colours, with opacity, of a part and of its solids and faces."""
    found = set()
    for owner in [label, *children(label)]:
        color = Quantity_ColorRGBA()
        if XCAFDoc_ColorTool.GetColor_s(owner, XCAFDoc_ColorSurf, color):
            channels = (*color.GetRGB().Values(Quantity_TOC_sRGB), color.Alpha())
            found.add(tuple(round(channel, 2) for channel in channels))
    return found


@dataclass(eq=False)
class Product:
    name: str
    shape: object
    colors: set
    uses: list = field(default_factory=list)
    """The name of each use, and the product that it places."""


class Step:
    """The products of a file. One that is placed many times is one object."""

    def __init__(self, path):
        self.document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
        reader = STEPCAFControl_Reader()
        assert reader.ReadFile(str(path)) == IFSelect_RetDone
        assert reader.Transfer(self.document)
        self.by_tag = {}
        labels = children(XCAFDoc_DocumentTool.ShapesLabel_s(self.document.Main()))
        self.roots = [self.product(label) for label in labels if Shapes.IsFree_s(label)]
        self.parts = [product for product in self.by_tag.values() if not product.uses]

    def product(self, label):
        if label.Tag() not in self.by_tag:
            product = Product(name_of(label), Shapes.GetShape_s(label), colors_of(label))
            self.by_tag[label.Tag()] = product
            for use in children(label):
                used = TDF_Label()
                if Shapes.GetReferredShape_s(use, used):
                    product.uses.append((name_of(use), self.product(used)))
        return self.by_tag[label.Tag()]
