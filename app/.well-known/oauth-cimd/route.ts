import { huggingFace } from "@/auth";
import { cimdResponse } from "@/lib/huggingface";

export function GET(): Response {
  return cimdResponse(huggingFace());
}
