export { JointDetails } from "./JointDetails.tsx";
export { MismatchControls } from "./MismatchControls.tsx";
