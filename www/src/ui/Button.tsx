import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

export interface ButtonProps {
  children?: ComponentChildren;
  icon?: LucideIcon;
  /** Names a button that has only an icon, and is its tooltip. */
  label?: string;
  kind?: "plain" | "primary" | "quiet";
  pressed?: boolean;
  disabled?: boolean;
  onClick?: (event: MouseEvent) => void;
}

export function Button({ children, icon: Icon, label, kind, pressed, disabled, onClick }: ButtonProps) {
  return (
    <button
      type="button"
      class={`button ${kind ?? (children ? "plain" : "quiet")}${children ? "" : " icon"}`}
      aria-label={label}
      title={label}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={onClick}
    >
      {Icon && <Icon size={16} aria-hidden="true" />}
      {children && <span>{children}</span>}
    </button>
  );
}
