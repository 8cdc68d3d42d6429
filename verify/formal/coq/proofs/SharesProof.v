(** Shares and waste. R stands for the columns that a logical has beyond the support. *)

From Formal Require Export Shares VectorProof.

Definition sum (f : nat -> nat) (R : list nat) : nat := list_sum (map f R).

Lemma sum_mono f g R : (forall q, f q <= g q) -> sum f R <= sum g R.
Proof. intros H. unfold sum. induction R as [|q R IH]; simpl; [|specialize (H q)]; lia. Qed.

Lemma sum_gain f g R p gain :
  (forall q, f q <= g q) -> In p R -> f p + gain <= g p -> sum f R + gain <= sum g R.
Proof.
  intros H inside more. apply in_split in inside as (before & after & ->).
  pose proof (sum_mono f g before H). pose proof (sum_mono f g after H).
  unfold sum in *. rewrite !map_app, !list_sum_app. simpl. lia.
Qed.

Lemma in_free_of barred columns q : In q (free_of barred columns) <-> In q columns /\ get barred q = 0.
Proof.
  induction columns as [|p rest IH]; simpl; [tauto|].
  destruct (Nat.eqb_spec (get barred p) 0); simpl; rewrite IH; intuition congruence.
Qed.

Lemma largest_start t columns : forall so_far, so_far <= largest t columns so_far.
Proof. induction columns as [|p rest IH]; simpl; intros; trivial. rewrite <- IH. lia. Qed.

Lemma largest_bounds t q columns : forall so_far, In q columns -> get t q <= largest t columns so_far.
Proof.
  induction columns as [|p rest IH]; simpl; [easy|]. intros ? [->|]; auto. rewrite <- largest_start. lia.
Qed.

Lemma raise_all_mono amount q columns : forall t, get t q <= get (raise_all t columns amount) q.
Proof.
  induction columns as [|p rest IH]; simpl; intros; trivial.
  rewrite <- IH, get_put. destruct (Nat.eqb_spec q p) as [->|]; lia.
Qed.

Lemma raise_all_gain amount q columns :
  forall t, In q columns -> get t q + amount <= get (raise_all t columns amount) q.
Proof.
  induction columns as [|p rest IH]; simpl; [easy|]. intros t [->|inside].
  - now rewrite <- raise_all_mono, get_put, Nat.eqb_refl.
  - rewrite <- IH, get_put by trivial. destruct (Nat.eqb_spec q p) as [->|]; lia.
Qed.

Section Remainder.
  Variables (unit : nat) (R : list nat).

  Definition meets (columns : list nat) : Prop := exists q, In q R /\ In q columns.

  Definition given (load : table nat) : nat := sum (fun q => Nat.min unit (get load q)) R.
  Definition wasted (load : table nat) : nat := sum (fun q => unit - get load q) R.

  Lemma given_or_wasted load : given load + wasted load = length R * unit.
  Proof. unfold given, wasted, sum. induction R; simpl; lia. Qed.

  (** Every share goes onto the load of some column of R, and fits there. *)
  Lemma give_shares_sound budget wishes odd : Forall meets odd -> forall load total load' total',
    give_shares unit budget wishes odd load total = (load', total') -> total <= given load ->
    total' <= given load'.
  Proof.
    induction 1 as [|free rest (q & in_R & is_free) _ IH]; simpl; intros load total load' total' run before;
      [congruence|].
    destruct (budget <? total); [congruence|]. destruct (_ =? 0); [eauto|].
    apply (IH _ _ _ _ run). set (share := Nat.min _ _).
    transitivity (given load + share); [lia|]. apply sum_gain with (p := q); trivial.
    - intros p. pose proof (raise_all_mono share p free load). lia.
    - pose proof (raise_all_gain share q free load is_free).
      pose proof (largest_bounds load q free 0 is_free). lia.
  Qed.

  Theorem share_out_sound budget touch odd load load' total :
    Forall meets odd -> share_out unit budget touch odd load = (load', total) ->
    total + wasted load' <= length R * unit.
  Proof.
    unfold share_out. intros met. destruct (give_shares _ _ _ _ _ 0) as [first_load first_total] eqn:first.
    intros second.
    apply give_shares_sound in first; [|trivial|lia]. apply give_shares_sound in second; trivial.
    rewrite <- (given_or_wasted load'). lia.
  Qed.

  Variables (slack : nat) (load is_odd : table nat).

  (** R has a partner for q in each check of the family that is not marked odd. *)
  Definition has_partners (q : nat) (family : list neighbours) : Prop :=
    are_apart family = true /\
    forall check, In check family -> ~ In q (others check) /\
    (get is_odd (via check) = 0 -> meets (others check)).

  Let near (family : list neighbours) (p : nat) : bool :=
    existsb (fun check => member p (others check)) family.
  Let waste_near (family : list neighbours) : nat :=
    sum (fun p => if near family p then unit - get load p else 0) R.

  Lemma near_in family p : near family p = true -> exists check, In check family /\ In p (others check).
  Proof. intros H. apply existsb_exists in H as (check & ? & H). apply member_in in H. eauto. Qed.

  Lemma family_waste_near q family : has_partners q family -> forall waste,
    family_waste unit slack load is_odd family waste <= waste + waste_near family.
  Proof.
    induction family as [|check rest IH]; intros [apart partners] waste; cbn [family_waste]; [lia|].
    destruct (slack <? waste); [lia|]. apply andb_prop in apart as [disjoint apart].
    rewrite IH by (split; auto using in_cons).
    assert (grows : forall p, (if near rest p then unit - get load p else 0)
                              <= (if near (check :: rest) p then unit - get load p else 0)).
    { intros p. simpl. destruct (member p _), (near rest p); simpl; lia. }
    destruct (Nat.eqb_spec (get is_odd (via check)) 0) as [even|]; [|now apply Nat.add_le_mono_l, sum_mono].
    destruct (proj2 (partners check (in_eq _ _)) even) as (p & in_R & partner).
    enough (waste_near rest + (unit - largest load (others check) 0) <= waste_near (check :: rest)) by lia.
    apply sum_gain with (p := p); trivial. simpl. rewrite (proj2 (member_in _ _) partner). simpl.
    pose proof (largest_bounds load p _ 0 partner). destruct (near rest p) eqn:shared; [|lia].
    apply near_in in shared as (other & later & both).
    now pose proof (each (each disjoint later) partner) as absent%not_member.
  Qed.

  Lemma family_waste_sound q family : In q R -> has_partners q family ->
    family_waste unit slack load is_odd family (unit - get load q) <= wasted load.
  Proof.
    intros in_R partners. rewrite (family_waste_near q) by trivial. rewrite Nat.add_comm.
    apply sum_gain with (p := q); trivial.
    - intros p. destruct (near family p); lia.
    - destruct (near family q) eqn:own; trivial. apply near_in in own as (check & inside & ?).
      now apply partners in inside as [].
  Qed.

  Theorem waste_of_sound families q : In q R -> Forall (has_partners q) (get families q) ->
    waste_of unit slack load is_odd families q <= wasted load.
  Proof.
    intros in_R all. unfold waste_of.
    assert (own : unit - get load q <= wasted load) by now apply (family_waste_sound q []).
    revert own. generalize (unit - get load q) at 1 3.
    induction all as [|family rest partners _ IH]; simpl; intros worst bounded; trivial.
    destruct (slack <? worst); trivial. apply IH. pose proof (family_waste_sound q family in_R partners). lia.
  Qed.
End Remainder.

(** What the test of a family's hint shows. *)
Definition is_family (rows : table vector) (q : nat) (family : list neighbours) : Prop :=
  are_apart family = true /\
  forall check, In check family -> exists c, check = neighbours_of rows q c /\ entry (get rows c) q = true.

Lemma families_of_sound rows q hints family : In family (families_of rows q hints) -> is_family rows q family.
Proof.
  intros H. apply filter_In in H as [H apart]. split; trivial. apply in_map_iff in H as (cs & <- & _).
  intros check H. apply in_map_iff in H as (c & <- & H). apply filter_In in H as []. eauto.
Qed.
