(** Ranks, from a basis and a dual basis that come as hints. *)

From Formal Require Export Vector.

(** Some rows of the basis, by their numbers, and a dual vector for each. One machine word holds a position
    of all of them: bit j of the i-th number in [duals] is entry i of the j-th row's dual vector. *)
Record block := { block_rows : list nat; duals : list nat }.

(** Bit j is the inner product of v with the j-th dual vector. *)
Fixpoint products (duals : table nat) (v : vector) : nat :=
  match v with
  | [] => 0
  | i :: rest => Nat.lxor (get duals i) (products duals rest)
  end.

(** Each row meets its own dual vector oddly, and each row after it meets that vector evenly. *)
Fixpoint is_triangular (duals : table nat) (bit : nat) (rows : matrix) : bool :=
  match rows with
  | [] => true
  | row :: later =>
      Nat.testbit (products duals row) bit
      && forallb (fun other => negb (Nat.testbit (products duals other) bit)) later
      && is_triangular duals (S bit) later
  end.

Definition basis_of (rows : table vector) (blocks : list block) : matrix :=
  flat_map (fun b => map (get rows) (block_rows b)) blocks.

Fixpoint are_independent (rows : table vector) (blocks : list block) : bool :=
  match blocks with
  | [] => true
  | b :: later =>
      let packed := table_of 0 (duals b) in
      is_triangular packed 0 (map (get rows) (block_rows b))
      && forallb (fun row => products packed row =? 0) (basis_of rows later)
      && are_independent rows later
  end.

(** [sums] writes each row of the matrix in the basis. *)
Record rank_hint := { blocks : list block; sums : list (list nat) }.

Definition hinted_rank (hint : rank_hint) : nat := length (flat_map block_rows (blocks hint)).

Definition confirms_rank (H : matrix) (hint : rank_hint) : bool :=
  let rows := table_of [] H in
  is_word (length H) (flat_map block_rows (blocks hint))
  && are_independent rows (blocks hint)
  && are_sums (basis_of rows (blocks hint)) H (sums hint).

(** * A guess at the rows that add up to a vector. It needs no proof, as [is_sum] tests the answer. *)

Fixpoint selected (bits bit : nat) (numbers : list nat) : list nat :=
  match numbers with
  | [] => []
  | number :: rest => (if Nat.testbit bits bit then [number] else []) ++ selected bits (S bit) rest
  end.

Definition unpack (blocks : list block) : list (list nat * table nat) :=
  map (fun b => (block_rows b, table_of 0 (duals b))) blocks.

Definition guess_sum (unpacked : list (list nat * table nat)) (v : vector) : list nat :=
  flat_map (fun '(numbers, packed) =>
              let bits := products packed v in if bits =? 0 then [] else selected bits 0 numbers) unpacked.
