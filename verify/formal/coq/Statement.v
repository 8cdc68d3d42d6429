(** What the formal checker confirms. Theorems.v says that a claim which it accepts [holds].

    To read this file: [nat] is 0, 1, 2, ...; [A -> B] is "A implies B"; [/\] is "and"; [~] is "not";
    [In x l] is "x is in the list l"; [f x y] is f(x, y); and a [Prop] is a statement. *)

From Coq Require Export Arith Bool List.
Export ListNotations.

(** * Vectors over GF(2) *)

(** A vector lists the positions of its ones, counting from 0. A position that is listed twice cancels,
    so joining lists adds vectors. A matrix lists its rows. *)
Notation vector := (list nat).
Notation matrix := (list vector).

(** How many members of a list pass a test. *)
Definition count (test : nat -> bool) (members : list nat) : nat := length (filter test members).

(** The entry of v at position i, and the inner product of u and v. Here [true] is 1. *)
Definition entry (v : vector) (i : nat) : bool := Nat.odd (count (Nat.eqb i) v).
Definition dot (u v : vector) : bool := Nat.odd (count (entry u) v).

(** A word of length n has no position beyond n - 1. [seq 0 n] is the list 0, ..., n - 1. *)
Definition word (n : nat) (v : vector) : Prop := forall i, In i v -> i < n.
Definition weight (n : nat) (v : vector) : nat := count (entry v) (seq 0 n).

(** H v = 0. *)
Definition in_kernel (H : matrix) (v : vector) : Prop := forall row, In row H -> dot row v = false.

(** v is the sum of some rows of H. [incl] is "is contained in", and [concat] joins lists. *)
Definition in_row_space (H : matrix) (v : vector) : Prop :=
  exists rows, incl rows H /\ forall i, entry v i = entry (concat rows) i.

(** No row is a sum of later ones. *)
Fixpoint independent (rows : matrix) : Prop :=
  match rows with
  | [] => True
  | first :: later => ~ in_row_space later first /\ independent later
  end.

(** Some r rows of H are a basis of its row space. *)
Definition has_rank (H : matrix) (r : nat) : Prop :=
  exists basis, incl basis H /\ length basis = r /\ independent basis /\
                forall row, In row H -> in_row_space basis row.

(** * Codes, and their logicals *)

(** H_X and H_Z have n columns, and H_X H_Z^T = 0. *)
Definition css_code (n : nat) (HX HZ : matrix) : Prop :=
  (forall row, In row HX -> word n row /\ in_kernel HZ row) /\ (forall row, In row HZ -> word n row).

(** An X logical. For a Z logical, exchange the two matrices. *)
Definition css_logical (n : nat) (HX HZ : matrix) (v : vector) : Prop :=
  word n v /\ in_kernel HZ v /\ ~ in_row_space HX v.

(** A Pauli operator on n qubits is, up to its phase, a word [X|Z] of length 2n. Two commute if one is
    orthogonal to the other with its halves exchanged. The weight counts the qubits that are acted on. *)
Definition exchange_halves (n : nat) (v : vector) : vector :=
  map (fun i => if i <? n then i + n else i - n) v.
Definition commutes_with (n : nat) (G : matrix) (v : vector) : Prop :=
  in_kernel (map (exchange_halves n) G) v.
Definition pauli_weight (n : nat) (v : vector) : nat :=
  count (fun q => entry v q || entry v (q + n)) (seq 0 n).

(** The rows of G are the generators. *)
Definition stabilizer_code (n : nat) (G : matrix) : Prop :=
  forall row, In row G -> word (2 * n) row /\ commutes_with n G row.

Definition stabilizer_logical (n : nat) (G : matrix) (v : vector) : Prop :=
  word (2 * n) v /\ commutes_with n G v /\ ~ in_row_space G v.

Definition nonzero_codeword (n : nat) (H : matrix) (v : vector) : Prop :=
  word n v /\ in_kernel H v /\ exists i, entry v i = true.

(** An error model has a column for each of n faults. A row of D is a detector and a row of L an observable.
    A logical error fires no detector, and flips an observable. *)
Definition logical_error (n : nat) (D L : matrix) (v : vector) : Prop :=
  word n v /\ in_kernel D v /\ ~ in_kernel L v.

(** * Distance *)

(** The upper end is [Some] number, or [None] if nothing is claimed of it. *)
Record interval := { lower : nat; upper : option nat }.

(** The least weight of a logical lies in the interval d. *)
Definition distance_in (logical : vector -> Prop) (weight_of : vector -> nat) (d : interval) : Prop :=
  (forall v, logical v -> lower d <= weight_of v) /\
  (forall most, upper d = Some most -> exists v, logical v /\ weight_of v <= most).

(** * Claims *)

Inductive claim :=
| CssDistance (n : nat) (HX HZ : matrix) (dX dZ : interval)
| StabilizerDistance (n : nat) (G : matrix) (d : interval)
| ClassicalDistance (n : nat) (H : matrix) (d : interval)
| ErrorModelDistance (n : nat) (D L : matrix) (d : interval)
| CssDimension (n : nat) (HX HZ : matrix) (rX rZ k : nat)
| StabilizerDimension (n : nat) (G : matrix) (k : nat)
| ClassicalDimension (n : nat) (H : matrix) (k : nat).

Definition holds (c : claim) : Prop :=
  match c with
  | CssDistance n HX HZ dX dZ =>
      css_code n HX HZ /\
      distance_in (css_logical n HX HZ) (weight n) dX /\
      distance_in (css_logical n HZ HX) (weight n) dZ
  | StabilizerDistance n G d =>
      stabilizer_code n G /\ distance_in (stabilizer_logical n G) (pauli_weight n) d
  | ClassicalDistance n H d => distance_in (nonzero_codeword n H) (weight n) d
  | ErrorModelDistance n D L d => distance_in (logical_error n D L) (weight n) d
  | CssDimension n HX HZ rX rZ k => css_code n HX HZ /\ has_rank HX rX /\ has_rank HZ rZ /\ k + rX + rZ = n
  | StabilizerDimension n G k => stabilizer_code n G /\ exists r, has_rank G r /\ k + r = n
  | ClassicalDimension n H k => (forall row, In row H -> word n row) /\ exists r, has_rank H r /\ k + r = n
  end.
