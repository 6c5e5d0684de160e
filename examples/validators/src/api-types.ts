export interface Signup {
  /**
   * Where the confirmation is sent.
   * @format email
   */
  email: string;
  /**
   * Shown to other members.
   * @minLength 2
   */
  name: string;
  /** What the member pays for. */
  plan: Plan;
  /** When the trial ends, if there is one. */
  trialEnds?: Date;
}

export type Plan =
  | { kind: "free" }
  | {
      kind: "team";
      /**
       * @TJS-type integer
       * @minimum 2
       */
      seats: number;
    };
