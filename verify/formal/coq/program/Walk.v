(** The tree: grow a support by the free columns of an odd check, until no lightest logical can contain it. *)

From Formal Require Export Barring Branching.

(** What a walk only reads. *)
Record ground := {
  unit : nat;
  rows : table vector;
  columns : table vector;
  light_words : table vector;
  lights_on : table (list nat);
  families : table (list (list neighbours));
  is_trivial : vector -> bool;
  (** Whether a support with this many more columns might be a logical. *)
  in_reach : list nat -> nat -> bool
}.

(** [odd] lists the checks that the support meets oddly, and [strict] is as in Barring.v. *)
Record node := { support : list nat; odd : list nat; strict : list nat }.

(** What a walk writes. A column is free while its entry in [barred] is 0. The proofs assume nothing of the
    other three tables, which are kept to save their allocation. *)
Record scratch := { barred : table nat; touch : table nat; load : table nat; is_odd : table nat }.

(** A walk is stuck at a word that it cannot show to be trivial. *)
Inductive outcome := Closed (s : scratch) | Stuck (word : vector).

Definition mark (s : scratch) (places : list nat) (value : nat) : scratch :=
  {| barred := put_all (barred s) places value; touch := touch s; load := load s; is_odd := is_odd s |}.

Fixpoint without (c : nat) (l : list nat) : list nat :=
  match l with
  | [] => []
  | d :: rest => if d =? c then without c rest else d :: without c rest
  end.

Fixpoint toggle (checks odd : list nat) : list nat :=
  match checks with
  | [] => odd
  | c :: rest => toggle rest (if member c odd then without c odd else c :: odd)
  end.

(** The touches once these checks are toggled. *)
Fixpoint retouch (rows : table vector) (checks odd : list nat) (touch : table nat) : table nat :=
  match checks with
  | [] => touch
  | c :: rest =>
      retouch rows rest odd
        (if member c odd then lower_all touch (get rows c) 1 else raise_all touch (get rows c) 1)
  end.

Definition toggled (g : ground) (s : scratch) (q : nat) (odd : list nat) : scratch :=
  {| barred := barred s; touch := retouch (rows g) (get (columns g) q) odd (touch s);
     load := load s; is_odd := is_odd s |}.

(** Add q to the support, go on with [deeper], and put the tables back. *)
Definition descend (g : ground) (rules : table (list rule)) (deeper : node -> scratch -> outcome)
    (here : node) (q : nat) (s : scratch) : outcome :=
  if member q (support here) then Closed s else
  let '(strict, ruled_out) :=
    half_rule (light_words g) (barred s) (support here) q (get (lights_on g) q) (strict here) [q] in
  let ruled_out := apply_rules (barred s) (support here) (get rules q) ruled_out in
  let child :=
    {| support := q :: support here; odd := toggle (get (columns g) q) (odd here); strict := strict |} in
  match deeper child (toggled g (mark s ruled_out 1) q (odd here)) with
  | Closed s => Closed (toggled g (mark s ruled_out 0) q (odd child))
  | Stuck word => Stuck word
  end.

(** A child that is finished is barred for its later siblings. *)
Fixpoint visit_all (visit : nat -> scratch -> outcome) (children : list nat) (s : scratch) : outcome :=
  match children with
  | [] => Closed s
  | q :: later =>
      match visit q s with
      | Closed s => visit_all visit later (mark s [q] 1)
      | Stuck word => Stuck word
      end
  end.

(** The children of a node, and the columns of their check that waste too much or are not [near]. *)
Definition branches (g : ground) (near : nat -> bool) (slack : nat) (load is_odd : table nat)
    (first : list nat) (rest : list (list nat)) : list nat * list nat :=
  let waste := fun q =>
    let wasted := waste_of (unit g) slack load is_odd (families g) q in
    if (slack <? wasted) || near q then wasted else S slack in
  partition (fun q => waste q <=? slack) (choose (unit g) slack waste first rest).

(** Judge a node that may take [left] more columns. [check] and [checks] are its odd checks. *)
Definition judge (g : ground) (support : list nat) (left check : nat) (checks : list nat) (s : scratch) :=
  let free_in := fun c => free_of (barred s) (get (rows g) c) in
  let first := free_in check in
  let rest := map free_in checks in
  let budget := left * unit g in
  let '(load, total) := share_out (unit g) budget (touch s) (first :: rest) (load s) in
  let is_odd := put_all (is_odd s) (check :: checks) 1 in
  let near := fun q => in_reach g (q :: support) (left - 1) in
  let found := if budget <? total then ([], []) else branches g near (budget - total) load is_odd first rest
    in
  (found, {| barred := barred s; touch := touch s;
             load := fold_left (fun t free => put_all t free 0) (first :: rest) load;
             is_odd := put_all is_odd (check :: checks) 0 |}).

Fixpoint walk (g : ground) (rules : table (list rule)) (left : nat) (here : node) (s : scratch) : outcome :=
  match odd here with
  | [] =>
      if negb (is_empty (support here)) && is_trivial g (support here) then Closed s
      else Stuck (support here)
  | check :: checks =>
      match left with
      | 0 => Closed s
      | S fewer =>
          let '((children, wasteful), s) := judge g (support here) left check checks s in
          let visit := fun q s => descend g rules (fun child s => walk g rules fewer child s) here q s in
          match visit_all visit children (mark s wasteful 1) with
          | Closed s => Closed (mark (mark s wasteful 0) children 0)
          | Stuck word => Stuck word
          end
      end
  end.

(** Take the columns of the prefix one by one, and then walk. *)
Fixpoint follow (g : ground) (rules : table (list rule)) (prefix : list nat) (left : nat) (here : node)
    (s : scratch) : outcome :=
  match prefix with
  | [] => walk g rules left here s
  | q :: rest =>
      if member q (support here) then Stuck []
      else if (left =? 0) || negb (get (barred s) q =? 0) then Closed s
      else descend g rules (follow g rules rest (left - 1)) here q s
  end.
