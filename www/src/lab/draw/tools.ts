import {
  Brush,
  Circle,
  CircleDashed,
  Eraser,
  type LucideIcon,
  MousePointer2,
  Move,
  Pentagon,
  Square,
} from "lucide-preact";
import type { Tool } from "../../state/pointing.ts";

interface ToolInfo {
  name: Tool;
  title: string;
  /** Takes the tool while the image has the focus. */
  key: string;
  icon: LucideIcon;
  hint: string;
}

const SPAN_HINT = "Click or drag on the image.";

export const TOOLS: ToolInfo[] = [
  {
    name: "select",
    title: "Select",
    key: "V",
    icon: MousePointer2,
    hint: "Take a tool and draw on the image. The scan and the runs follow.",
  },
  { name: "ellipse", title: "Ellipse", key: "E", icon: Circle, hint: SPAN_HINT },
  { name: "rectangle", title: "Rectangle", key: "R", icon: Square, hint: SPAN_HINT },
  {
    name: "polygon",
    title: "Polygon",
    key: "P",
    icon: Pentagon,
    hint: "Click each corner, then the first again.",
  },
  { name: "brush", title: "Brush", key: "B", icon: Brush, hint: "" },
  { name: "eraser", title: "Eraser", key: "X", icon: Eraser, hint: "" },
  {
    name: "region",
    title: "Region to measure",
    key: "M",
    icon: CircleDashed,
    hint: "Drag over what you want to measure. It paints nothing.",
  },
  {
    name: "ct",
    title: "Drag the CT",
    key: "C",
    icon: Move,
    hint: "Drag the CT out of step. The outline is the body during the PET.",
  },
];
