(** Shares and waste: whether a support is too far from a word, and which columns would take it too far.

    Each further column has [unit] to give out. Every odd check takes a share, and adds it to the load of each
    of its free columns. No load may exceed the unit, so the shares add up to at most a unit for each
    further column. What is left over is the slack, and a column wastes what it does not give out.

    The loads may start at any value, and the touches may be wrong: that only weakens the result. *)

From Formal Require Export Vector.

Fixpoint free_of (barred : table nat) (columns : list nat) : list nat :=
  match columns with
  | [] => []
  | q :: rest => if get barred q =? 0 then q :: free_of barred rest else free_of barred rest
  end.

Fixpoint largest (t : table nat) (columns : list nat) (so_far : nat) : nat :=
  match columns with
  | [] => so_far
  | q :: rest => largest t rest (Nat.max so_far (get t q))
  end.

Fixpoint raise_all (t : table nat) (columns : list nat) (amount : nat) : table nat :=
  match columns with
  | [] => t
  | q :: rest => raise_all (put t q (get t q + amount)) rest amount
  end.

(** Give each odd check, which comes as its free columns, the share that it [wishes] or as much as fits.
    It stops once the total exceeds the budget. *)
Fixpoint give_shares (unit budget : nat) (wishes : list nat -> nat) (odd : list (list nat))
    (load : table nat) (total : nat) : table nat * nat :=
  match odd with
  | [] => (load, total)
  | free :: rest =>
      if budget <? total then (load, total) else
      let room := unit - largest load free 0 in
      if room =? 0 then give_shares unit budget wishes rest load total else
      let share := Nat.min (wishes free) room in
      give_shares unit budget wishes rest (raise_all load free share) (total + share)
  end.

(** The touch of a column is its number of odd checks. First each check takes what fits even if all of them
    take as much. Then each takes what the others have left. *)
Definition share_out (unit budget : nat) (touch : table nat) (odd : list (list nat)) (load : table nat) :=
  let '(load, total) := give_shares unit budget (fun free => unit / largest touch free 1) odd load 0 in
  give_shares unit budget (fun _ => unit) odd load total.

(** A check on some column, with its other columns. *)
Record neighbours := { via : nat; others : list nat }.

(** A column that joins an even check needs a partner there. The checks of a family have no other column in
    common, so the partners differ, and their waste adds up. *)
Fixpoint family_waste (unit slack : nat) (load is_odd : table nat) (family : list neighbours) (waste : nat) :=
  match family with
  | [] => waste
  | check :: rest =>
      if slack <? waste then waste else
      family_waste unit slack load is_odd rest
        (if get is_odd (via check) =? 0 then waste + (unit - largest load (others check) 0) else waste)
  end.

Fixpoint worst_waste (unit slack : nat) (load is_odd : table nat) (families : list (list neighbours))
    (own worst : nat) : nat :=
  match families with
  | [] => worst
  | family :: rest =>
      if slack <? worst then worst else
      let waste := family_waste unit slack load is_odd family own in
      worst_waste unit slack load is_odd rest own (Nat.max worst waste)
  end.

Definition waste_of (unit slack : nat) (load is_odd : table nat) (families : table (list (list neighbours)))
    (q : nat) : nat :=
  let own := unit - get load q in
  worst_waste unit slack load is_odd (get families q) own own.

(** * Families come as hints, each a list of checks. One that fails its test is left out. *)

Definition neighbours_of (rows : table vector) (q c : nat) : neighbours :=
  {| via := c; others := filter (fun p => negb (p =? q)) (get rows c) |}.

Fixpoint are_apart (family : list neighbours) : bool :=
  match family with
  | [] => true
  | check :: rest =>
      forallb (fun other => forallb (fun p => negb (member p (others other))) (others check)) rest
      && are_apart rest
  end.

Definition families_of (rows : table vector) (q : nat) (hints : list (list nat)) : list (list neighbours) :=
  let has_q c := entry (get rows c) q in
  filter are_apart (map (fun checks => map (neighbours_of rows q) (filter has_q checks)) hints).
