(** The columns that are barred once a column joins the support: by the half rule, and by lemmas. *)

From Formal Require Export Shares.

Fixpoint count_held (barred : table nat) (support columns : list nat) (held : nat) : nat :=
  match columns with
  | [] => held
  | p :: rest =>
      count_held barred support rest
        (if get barred p =? 0 then held else if member p support then S held else held)
  end.

Fixpoint any_barred (barred : table nat) (columns : list nat) : bool :=
  match columns with
  | [] => false
  | p :: rest => if get barred p =? 0 then any_barred barred rest else true
  end.

(** A lightest logical holds at most half of a light word. The word is strict if one of its columns was barred
    before the support met it: then the logical holds less than half.

    Column q joins the support, and [numbers] are the light words on q. The result is the strict words,
    and the free columns of the words that have no room left. *)
Fixpoint half_rule (words : table vector) (barred : table nat) (support : list nat) (q : nat)
    (numbers strict ruled_out : list nat) : list nat * list nat :=
  match numbers with
  | [] => (strict, ruled_out)
  | number :: rest =>
      let g := get words number in
      let held := count_held barred support g 0 in
      let weight := length g in
      let becomes_strict :=
        (held =? 0) && Nat.even weight && any_barred barred g
        && forallb (fun p => negb (member p support)) g in
      let strict := if becomes_strict then number :: strict else strict in
      let with_one_more := S (S held) + S (S held) in
      let is_full := (weight <? with_one_more) || (weight =? with_one_more) && member number strict in
      half_rule words barred support q rest strict
        (if is_full && member q g then free_of barred g ++ ruled_out else ruled_out)
  end.

(** A lemma is a set that no lightest logical contains. It is filed under each of its columns, as rules:
    a support with that column and all the [premises] cannot take the column [ruled]. *)
Record rule := { premises : list nat; ruled : nat }.

Fixpoint all_held (barred : table nat) (support columns : list nat) : bool :=
  match columns with
  | [] => true
  | p :: rest => if get barred p =? 0 then false else member p support && all_held barred support rest
  end.

Fixpoint apply_rules (barred : table nat) (support : list nat) (rules : list rule) (ruled_out : list nat) :=
  match rules with
  | [] => ruled_out
  | r :: rest =>
      apply_rules barred support rest
        (if all_held barred support (premises r) && (get barred (ruled r) =? 0) then ruled r :: ruled_out
         else ruled_out)
  end.
